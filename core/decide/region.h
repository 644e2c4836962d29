/* The part of the free space that a match may use: after its starts, and inside the window. */
#ifndef SKORO_DECIDE_REGION_H
#define SKORO_DECIDE_REGION_H

#include "core/geometry/box_cache.h"
#include "start_set.h"

typedef struct {
    const Diagram *diagram;
    BoxCache *boxes; /* of both sides */
    StartSet starts;
} Region;

/* Where a path may cross the line of a vertex of `side`, on a segment of the other. */
Interval region_free_interval(const Region *region, SkoroSide side, Index vertex, Index segment);

/* Whether a vertex of `side` is so far ahead that no path crosses its line before the other's. */
bool region_is_too_far_ahead(const Region *region, SkoroSide side, Index own, Index other);

#endif
