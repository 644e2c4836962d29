/* The free interval under Linf, where each signal bounds it on its own. This branches on the values
 * only once, because in noise the processor cannot predict such branches. */
#ifndef SKORO_GEOMETRY_LINF_INTERVAL_H
#define SKORO_GEOMETRY_LINF_INTERVAL_H

#include <float.h>

#include "metric.h"

/* One coordinate of the segment as seen from the point: offset + x * slope, for x in [0, 1]. */
typedef struct {
    double offset, slope;
} LinearTerm;

static inline LinearTerm linear_term(double point, double start, double end, double weight)
{
    return (LinearTerm){(start - point) * weight, (end - start) * weight};
}

/* Narrows the interval to where |term| <= limit. A slope of 0 gives infinite bounds, or at the
 * limit itself a NaN, which narrows nothing. */
static inline Interval interval_clip(Interval interval, LinearTerm term, double limit)
{
    double ahead = copysign(limit, term.slope);
    return (Interval){larger((-ahead - term.offset) / term.slope, interval.from),
                      smaller((ahead - term.offset) / term.slope, interval.to)};
}

/* A free interval includes an end of its segment exactly when that end is near, whatever the
 * rounding. So it lies between two limits that depend on the ends alone. */
typedef struct {
    Interval least, most;
} IntervalLimits;

static inline const IntervalLimits *interval_limits(bool start_is_near, bool end_is_near)
{
    static const IntervalLimits LIMITS[2][2] = {
        {{{INFINITY, -INFINITY}, {DBL_MIN, 1 - DBL_EPSILON / 2}}, {{1, 1}, {DBL_MIN, 1}}},
        {{{0, 0}, {0, 1 - DBL_EPSILON / 2}}, {{0, 1}, {0, 1}}}};
    return &LIMITS[start_is_near][end_is_near];
}

static inline Interval interval_within_limits(Interval interval, const IntervalLimits *limits)
{
    return (Interval){smaller(larger(interval.from, limits->most.from), limits->least.from),
                      larger(smaller(interval.to, limits->most.to), limits->least.to)};
}

/* The distances in value from the point, as metric_value_distance rounds them. */
typedef struct {
    double to_start, to_end;
    double to_box; /* to the box that the two ends span; not positive inside it */
} LinfDistances;

static inline LinfDistances signal_distances(double point, double start, double end, double weight)
{
    double a = (start - point) * weight, b = (end - point) * weight;
    return (LinfDistances){fabs(a), fabs(b), copysign(smaller(fabs(a), fabs(b)), a * b)};
}

/* The interval for the values alone. `signals` is the metric's, and may be given as a constant. */
ALWAYS_INLINE Interval linf_interval(const Metric *metric, size_t signals, const double *point,
                                     const double *start, const double *end)
{
    const double *weights = metric->weights;
    double delta = metric->delta;
    LinfDistances all = signal_distances(point[0], start[0], end[0], weights[0]);
    for (size_t k = 1; k < signals; k++) {
        LinfDistances own = signal_distances(point[k], start[k], end[k], weights[k]);
        all = (LinfDistances){larger(all.to_start, own.to_start), larger(all.to_end, own.to_end),
                              larger(all.to_box, own.to_box)};
    }
    if (all.to_box > delta)
        return INTERVAL_EMPTY;
    const IntervalLimits *limits = interval_limits(all.to_start <= delta, all.to_end <= delta);
    if (all.to_start > DBL_MAX)
        return limits->least;
    Interval interval = limits->most;
    for (size_t k = 0; k < signals; k++)
        interval =
            interval_clip(interval, linear_term(point[k], start[k], end[k], weights[k]), delta);
    return interval_within_limits(interval, limits);
}

#endif
