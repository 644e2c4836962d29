#include "box_cache.h"

#include <stdlib.h>

/* Identifies the box that a slot holds, by its last vertex and the curve's revision. */
struct BoxLabel {
    Index end;
    uint64_t revision;
};

bool box_cache_reserve(BoxCache *cache, size_t vertices, size_t signals)
{
    if (vertices <= cache->capacity)
        return true;
    size_t capacity = ring_capacity(vertices), slots = 2 * (capacity / BOX_MIN_SIZE);
    BoxCache grown = {calloc(slots, sizeof *grown.labels),
                      malloc(2 * slots * signals * sizeof(double)), capacity};
    bool is_grown = grown.labels && grown.rows;
    box_cache_free(is_grown ? cache : &grown);
    if (is_grown)
        *cache = grown;
    return is_grown;
}

void box_cache_free(BoxCache *cache)
{
    free(cache->labels);
    free(cache->rows);
}

/* Writes the minima to `low`, and the maxima to the row after it. */
static void compute_box(BoxCache *cache, const Diagram *diagram, SkoroSide side, Index start,
                        size_t size, double *low)
{
    size_t signals = diagram->metric.signals, step = size / BOX_GROWTH;
    const double *last = diagram_point(diagram, side, start + size).values;
    for (size_t k = 0; k < signals; k++)
        low[k] = low[signals + k] = last[k];
    /* The smallest box starts at a multiple of its size, so its rows do not wrap round the ring. */
    if (size == BOX_MIN_SIZE)
        vector_enclose(low, low + signals, diagram_point(diagram, side, start).values, size,
                       signals);
    for (Index vertex = start; size > BOX_MIN_SIZE && vertex < start + size; vertex += step)
        vector_enclose(low, low + signals,
                       box_cache_get(cache, diagram, side, vertex, step).low.values, 2, signals);
}

/* The slots are laid out as in a binary heap: a size that needs n slots uses those from n to 2n, as
 * a ring. */
Box box_cache_get(BoxCache *cache, const Diagram *diagram, SkoroSide side, Index start, size_t size)
{
    const Curve *curve = &diagram->curves[side];
    size_t signals = diagram->metric.signals;
    size_t slot =
        (cache->capacity + ((size_t)start & (cache->capacity - 1))) >> __builtin_ctzll(size);
    BoxLabel *label = &cache->labels[slot];
    double *low = cache->rows + 2 * slot * signals;
    if (label->end != start + size || label->revision != curve->revision) {
        compute_box(cache, diagram, side, start, size, low);
        *label = (BoxLabel){start + size, curve->revision};
    }
    return (Box){{curve_time(curve, start), low}, {curve_time(curve, start + size), low + signals}};
}
