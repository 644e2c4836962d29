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

/* Where a path may cross the line of a vertex of `side`, on a segment of the other side. */
Interval region_free_interval(const Region *region, SkoroSide side, Index vertex, Index segment);

/* Whether vertex `own` of `side` is so far ahead, in time or by the window, that no path crosses
 * its line before the line of the other side's vertex `other`. */
bool region_is_too_far_ahead(const Region *region, SkoroSide side, Index own, Index other);

#endif
