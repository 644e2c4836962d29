/* Counts work, and now and then asks the caller whether to go on. */
#ifndef SKORO_METER_H
#define SKORO_METER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { METER_STEP = 1 << 12 };

typedef struct {
    bool (*keep_going)(void *context, double done); /* may be null */
    void *context;
    double done; /* from 0 to 1 */
    uint64_t work, asked_at;
    bool stopped;
} Meter;

/* False once the work should stop. */
static inline bool meter_add(Meter *meter, size_t work)
{
    meter->work += work;
    if (meter->work - meter->asked_at >= METER_STEP) {
        meter->asked_at = meter->work;
        if (meter->keep_going && !meter->keep_going(meter->context, meter->done))
            meter->stopped = true;
    }
    return !meter->stopped;
}

/* A stage of the work begins, which the caller hears of at once. */
static inline bool meter_begin_stage(Meter *meter, double done)
{
    meter->done = done;
    return meter_add(meter, METER_STEP);
}

#endif
