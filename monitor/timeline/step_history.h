/* Remembers at which times a cursor has had samples, so that a late sample can be told from a copy.
 * Equal steps take no more room than one step, so a steady rate is remembered for the whole run.
 * Irregular timestamps are remembered only for the last few steps. */
#ifndef SKORO_TIMELINE_STEP_HISTORY_H
#define SKORO_TIMELINE_STEP_HISTORY_H

#include <math.h>
#include <stdint.h>

/* Steps that differ by at most this fraction count as equal. */
static const double STEP_PRECISION = 0.01;

enum { REMEMBERED_STRETCHES = 16 };

/* Consecutive equal steps. A stretch ends where the next begins. */
typedef struct {
    double from;
    uint64_t steps_before;
} Stretch;

/* Zero is a valid empty history. */
typedef struct {
    double step, until;                      /* the newest stretch's first step, and its end */
    uint64_t steps, count;                   /* of all steps and stretches so far */
    Stretch stretches[REMEMBERED_STRETCHES]; /* a ring */
} StepHistory;

/* `from` must be the end of the step before, and less than `until`. */
static inline void step_history_add(StepHistory *history, double from, double until)
{
    if (!(fabs(until - from - history->step) <= STEP_PRECISION * history->step)) {
        history->stretches[history->count++ % REMEMBERED_STRETCHES] =
            (Stretch){from, history->steps};
        history->step = until - from;
    }
    history->until = until;
    history->steps++;
}

typedef enum { TIME_SAMPLED, TIME_SKIPPED, TIME_NOT_REMEMBERED } TimeInHistory;

/* For TIME_SKIPPED, this sets `from` and `until` to the ends of the step across the time. */
TimeInHistory step_history_find(const StepHistory *history, double time, double *from,
                                double *until);

enum { RECENT_STEPS = 8 };

/* The lower median of the last RECENT_STEPS steps, or infinity if there is none. */
double step_history_median(const StepHistory *history);

#endif
