/* An array that is indexed by vertex, modulo a power of two. The curves and the paths are rings. */
#ifndef SKORO_GEOMETRY_RING_H
#define SKORO_GEOMETRY_RING_H

#include <stddef.h>
#include <stdint.h>

/* The size of a ring that can hold `vertices`: a power of two. */
static inline size_t ring_capacity(size_t vertices)
{
    size_t capacity = 64;
    while (capacity < vertices)
        capacity *= 2;
    return capacity;
}

/* After realloc has grown a ring from `old_capacity` items, moves the items [first, end) to their
 * new slots. Growing in place saves a long run from copying, and from holding two rings at once. */
void ring_spread(void *items, size_t item_size, size_t old_capacity, size_t capacity,
                 uint64_t first, uint64_t end);

#endif
