/* Counts the steps of a search. A monitor's caller uses the count as a budget, and a long
 * computation uses it to report progress and to be cancelled. */
#ifndef SKORO_GEOMETRY_WORK_COUNTER_H
#define SKORO_GEOMETRY_WORK_COUNTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { STEPS_PER_CALLBACK = 1 << 12 };

typedef struct {
    bool (*keep_going)(void *context, double done); /* returns false to cancel; may be null */
    void *context;
    double done; /* the fraction of the work to report, from 0 to 1 */
    uint64_t steps, steps_at_callback;
    bool stopped; /* the callback has cancelled the work */
} WorkCounter;

/* Returns false once the work has been cancelled. */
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

/* Reports the start of a new stage to the callback at once. */
static inline bool work_counter_begin_stage(WorkCounter *counter, double done)
{
    counter->done = done;
    return work_counter_add(counter, STEPS_PER_CALLBACK);
}

#endif
