/* What the conditions of two runs side by side leave to be compared. An edge of a condition may
 * come a slack apart on the two sides, so each stretch that is kept out reaches a slack further.
 * Times are the pair's. */
#ifndef SKORO_COMPARE_CONDITIONS_H
#define SKORO_COMPARE_CONDITIONS_H

#include "pair_progress.h"

/* The first part of the span that is kept out; or infinite. */
Span conditions_first_excluded(const PairProgress *progress, double max_lag, Span span);

/* The first time of the span that is not kept out; or NaN. */
double conditions_first_wanted(const PairProgress *progress, double max_lag, Span span);

/* The time up to which no later row can change those answers; infinite if there is no condition. */
double conditions_known_until(const PairProgress *progress, double max_lag);

static inline bool conditions_exclude(const PairProgress *progress, double max_lag, double time)
{
    return isfinite(conditions_first_excluded(progress, max_lag, (Span){time, time}).from);
}

#endif
