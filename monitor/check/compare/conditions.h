/* Combines the `when` conditions of the open pair's two runs, to say which times are excluded. An
 * edge of a condition may come up to a time tolerance apart on the two sides, so each excluded span
 * is widened by `max_lag` at both ends. Times are the pair's. */
#ifndef SKORO_COMPARE_CONDITIONS_H
#define SKORO_COMPARE_CONDITIONS_H

#include "pair_progress.h"

/* The first excluded span that overlaps `span`. Both of its ends are infinite if there is none. */
Span conditions_first_excluded(const PairProgress *progress, double max_lag, Span span);

/* The first time in the span that is not excluded; or NaN. */
double conditions_first_wanted(const PairProgress *progress, double max_lag, Span span);

/* The time up to which no later row can change those answers; infinite if there is no condition. */
double conditions_known_until(const PairProgress *progress, double max_lag);

static inline bool conditions_exclude(const PairProgress *progress, double max_lag, double time)
{
    return isfinite(conditions_first_excluded(progress, max_lag, (Span){time, time}).from);
}

#endif
