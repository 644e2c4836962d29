/* The part of the free space that a match may use: what lies after its starts and inside the
 * window. The detour searches see the diagram only through this restriction. */
#ifndef SKORO_DECIDE_REGION_H
#define SKORO_DECIDE_REGION_H

#include "core/geometry/box_cache.h"
#include "start_set.h"

typedef struct {
    const Diagram *diagram;
    BoxCache *boxes; /* an array with one for each side */
    StartSet starts;
} Region;

/* The parts of the next two functions that only a window needs. */
Interval region_free_interval_in_window(const Region *region, SkoroSide side, Index vertex,
                                        Index segment);
bool region_is_beyond_window(const Region *region, SkoroSide side, Index own, Index other);

/* Where a path may cross the line of a vertex of `side`, on a segment of the other side. */
ALWAYS_INLINE Interval region_free_interval(const Region *region, SkoroSide side, Index vertex,
                                            Index segment)
{
    return region->diagram->window == SKORO_WINDOW_AUTO
               ? diagram_free_edge(region->diagram, side, vertex, segment)
               : region_free_interval_in_window(region, side, vertex, segment);
}

/* Whether vertex `own` of `side` is so far ahead, in time or by the window, that no path crosses
 * its line before the line of the other side's vertex `other`. */
static inline bool region_is_too_far_ahead(const Region *region, SkoroSide side, Index own,
                                           Index other)
{
    const Diagram *diagram = region->diagram;
    return metric_exceeds_max_lag(&diagram->metric, diagram_time(diagram, side, own),
                                  diagram_time(diagram, other_side(side), other)) ||
           (diagram->window != SKORO_WINDOW_AUTO &&
            region_is_beyond_window(region, side, own, other));
}

#endif
