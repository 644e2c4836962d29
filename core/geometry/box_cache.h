/* Bounding boxes of consecutive segments on one curve. With a box, a scan needs only one test for
 * segments that are all near a point, or all apart from it.
 *
 * A box is computed when it is first requested, so traces that need no detour compute none. */
#ifndef SKORO_GEOMETRY_BOX_CACHE_H
#define SKORO_GEOMETRY_BOX_CACHE_H

#include "diagram.h"

/* A box covers BOX_MIN_SIZE times a power of BOX_GROWTH segments, and starts at a multiple of that
 * size. */
enum { BOX_MIN_SIZE = 8, BOX_GROWTH = 4 };

typedef struct BoxLabel BoxLabel;

/* A zeroed BoxCache is valid and empty. */
typedef struct {
    BoxLabel *labels; /* one for each slot */
    double *rows;     /* two for each slot: the minimum and the maximum of each signal */
    size_t capacity;  /* in vertices: a power of two */
} BoxCache;

/* Makes room for a curve of `vertices`. Returns false if memory runs out. */
bool box_cache_reserve(BoxCache *cache, size_t vertices, size_t signals);
void box_cache_free(BoxCache *cache);

/* The box of the `size` segments from `start` on, which the curve must all hold. The result is
 * valid until the next call. */
Box box_cache_get(BoxCache *cache, const Diagram *diagram, SkoroSide side, Index start,
                  size_t size);

#endif
