#include "memory.h"

#include <stdio.h>
#include <string.h>

static void *abort_if_null(void *memory)
{
    if (!memory) {
        fputs("skoro: out of memory\n", stderr);
        abort();
    }
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return abort_if_null(calloc(count > 0 ? count : 1, size));
}

void *reallocate(void *items, size_t count, size_t size)
{
    return abort_if_null(reallocarray(items, count > 0 ? count : 1, size));
}

/* The capacity doubles whenever the count is a power of two. */
void *grow(void *items, size_t count, size_t size)
{
    return (count & (count - 1)) == 0 ? reallocate(items, 2 * count, size) : items;
}

void *duplicate(const void *items, size_t count, size_t size)
{
    void *copy = allocate(count, size);
    return count > 0 ? memcpy(copy, items, count * size) : copy;
}
