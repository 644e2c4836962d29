/* The values that a signal has taken in some rows, and how far a sample is from matching any of
 * them. The edge check compares samples with such ranges instead of searching for a match. */
#ifndef SKORO_EDGES_VALUE_RANGE_H
#define SKORO_EDGES_VALUE_RANGE_H

#include <math.h>

#include "monitor/check/storage/state_levels.h"

/* What a sample is judged by. */
typedef struct {
    const CheckConfig *config;
    const StateLevels *state_levels; /* may be null if no signal holds states */
    double threshold;
    double max_lag; /* the largest shift in time at that threshold */
} EdgeLimits;

typedef struct {
    double low, high;
    uint64_t states; /* a bit for each level; more than 64 states share bits */
} ValueRange;

static const ValueRange EMPTY_RANGE = {INFINITY, -INFINITY, 0};

static inline double value_range_width(const ValueRange *range)
{
    return range->high > range->low ? range->high - range->low : 0;
}

static inline ValueRange value_range_union(ValueRange a, ValueRange b)
{
    return (ValueRange){a.low < b.low ? a.low : b.low, a.high > b.high ? a.high : b.high,
                        a.states | b.states};
}

/* Whether some value of `own` matches some value of `other`. */
bool value_ranges_meet(const ValueRange *own, const ValueRange *other, const EdgeLimits *limits,
                       size_t signal);

/* The range of this one value of the signal, which must not be NaN. */
ValueRange value_range_of(const EdgeLimits *limits, size_t signal, double value);

/* By how much the value misses the range, beyond the tolerance, in the signal's unit. It is at most
 * 0 if the value matches, and infinite if the range is empty. */
double value_range_excess(const ValueRange *range, const EdgeLimits *limits, size_t signal,
                          double value);

#endif
