/* Boxes round stretches of a curve, so that a stretch that is all near a point, or all apart from
 * it, costs one test. A box is worked out when it is first asked for, so a good run has none. */
#ifndef SKORO_GEOMETRY_BOX_CACHE_H
#define SKORO_GEOMETRY_BOX_CACHE_H

#include "diagram.h"

/* A stretch has the least size times a power of the growth, and starts at a multiple of its size.
 */
enum { BOX_MIN_SIZE = 8, BOX_GROWTH = 4 };

typedef struct BoxLabel BoxLabel;

/* Leave it zero to begin with. */
typedef struct {
    BoxLabel *labels;
    double *rows;    /* two for each label */
    size_t capacity; /* in vertices: a power of two */
} BoxCache;

bool box_cache_reserve(BoxCache *cache, size_t vertices, size_t signals);
void box_cache_free(BoxCache *cache);

/* The box round `size` segments of a side, which must all be held. It lasts until the next call. */
Box box_cache_get(BoxCache *cache, const Diagram *diagram, SkoroSide side, Index start,
                  size_t size);

#endif
