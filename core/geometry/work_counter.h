/* Counts work, and now and then asks the caller whether to go on. */
#ifndef SKORO_GEOMETRY_WORK_COUNTER_H
#define SKORO_GEOMETRY_WORK_COUNTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { STEPS_PER_CALLBACK = 1 << 12 };

typedef struct {
    bool (*keep_going)(void *context, double done); /* may be null */
    void *context;
    double done; /* from 0 to 1 */
    uint64_t steps, steps_at_callback;
    bool stopped;
} WorkCounter;

/* False once the work should stop. */
static inline bool work_counter_add(WorkCounter *counter, size_t steps)
{
    counter->steps += steps;
    if (counter->steps - counter->steps_at_callback >= STEPS_PER_CALLBACK) {
        counter->steps_at_callback = counter->steps;
        if (counter->keep_going && !counter->keep_going(counter->context, counter->done))
            counter->stopped = true;
    }
    return !counter->stopped;
}

/* A stage of the work begins, which the caller hears of at once. */
static inline bool work_counter_begin_stage(WorkCounter *counter, double done)
{
    counter->done = done;
    return work_counter_add(counter, STEPS_PER_CALLBACK);
}

#endif
