/* The free interval of a point on a segment is the part of the segment that is near the point. The
 * same questions can be asked of a bounding box, which answers them for many points at once. */
#ifndef SKORO_GEOMETRY_FREE_INTERVAL_H
#define SKORO_GEOMETRY_FREE_INTERVAL_H

#include "metric.h"

/* Returns the free interval of the point on the segment. The interval includes an end of the
 * segment exactly when the caller says that this end is near, so rounding cannot make it contradict
 * metric_is_near. Costs O(n) for n signals under Linf and L2. L1 takes a few O(n) steps, and at
 * most n + 1 of them. Allocates nothing. */
Interval metric_free_interval(const Metric *metric, CurvePoint point, Segment segment,
                              bool start_is_near, bool end_is_near);

/* True only if no segment inside the box has a free interval for the point. */
bool metric_is_apart(const Metric *metric, CurvePoint point, Box box);

/* Returns a part of the segment that is near every point in the box. Under Linf that is the whole
 * intersection of their free intervals. Under L1 and L2 the result is the entire segment or empty,
 * so an empty result proves nothing. */
Interval metric_common_interval(const Metric *metric, Box box, Segment segment);

#endif
