/* The free interval of a point on a segment is the part of the segment that is near the point. The
 * same questions can be asked of a bounding box, which answers them for many points at once. */
#ifndef SKORO_GEOMETRY_FREE_INTERVAL_H
#define SKORO_GEOMETRY_FREE_INTERVAL_H

#include "linf_interval.h"
#include "vector_loops.h"

/* Returns the free interval of the point on the segment, given whether metric_is_near holds for its
 * ends. The interval includes an end exactly when that end is near, so rounding cannot make the two
 * contradict each other. Costs O(n) for n signals under Linf and L2. L1 takes a few O(n) steps, and
 * at most n + 1 of them. Allocates nothing. */
Interval metric_free_interval_given(const Metric *metric, CurvePoint point, Segment segment,
                                    bool start_is_near, bool end_is_near);

/* Whether the whole segment is near the point in time. */
static inline bool metric_is_within_max_lag(const Metric *metric, CurvePoint point, Segment segment)
{
    return larger(fabs(segment.start.time - point.time), fabs(segment.end.time - point.time)) <=
           metric->max_lag;
}

/* As metric_free_interval_given, with the same result to the last bit. The searches spend most of
 * their time here, so the usual case has a path of its own. */
ALWAYS_INLINE Interval metric_free_interval(const Metric *metric, CurvePoint point, Segment segment)
{
    if (metric->norm != SKORO_LINF || !metric_is_within_max_lag(metric, point, segment))
        return metric_free_interval_given(metric, point, segment,
                                          metric_is_near(metric, point, segment.start),
                                          metric_is_near(metric, point, segment.end));
    const double *start = segment.start.values, *end = segment.end.values;
    if (metric->signals == 1)
        return linf_interval(metric, 1, point.values, start, end);
    return metric->signals < VECTOR_WIDTH
               ? linf_interval(metric, metric->signals, point.values, start, end)
               : vector_linf_interval(metric, point.values, start, end);
}

/* True only if no segment inside the box has a free interval for the point. */
bool metric_is_apart(const Metric *metric, CurvePoint point, Box box);

/* Returns a part of the segment that is near every point in the box. Under Linf that is the whole
 * intersection of their free intervals. Under L1 and L2 the result is the entire segment or empty,
 * so an empty result proves nothing. */
Interval metric_common_interval(const Metric *metric, Box box, Segment segment);

#endif
