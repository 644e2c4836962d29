#include "ring.h"

#include <string.h>

void ring_spread(void *items, size_t item_size, size_t old_capacity, size_t capacity,
                 uint64_t first, uint64_t end)
{
    for (size_t count = 0; first < end; first += count) {
        size_t from = (size_t)first & (old_capacity - 1), to = (size_t)first & (capacity - 1);
        count = end - first < old_capacity - from ? (size_t)(end - first) : old_capacity - from;
        if (to != from)
            memcpy((char *)items + to * item_size, (char *)items + from * item_size,
                   count * item_size);
    }
}
