/* Allocation for what is small and bounded. These functions abort when memory runs out: such a
 * process could not report an alarm either, and its supervisor and subscribers will see that it is
 * gone. Whatever grows with the input (samples, queues, recordings) uses malloc and reports failure
 * instead. Release the memory with free(). */
#ifndef SKORO_MEMORY_H
#define SKORO_MEMORY_H

#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* Returns zeroed memory. */
__attribute__((returns_nonnull, malloc)) void *allocate(size_t count, size_t size);

/* Does not zero the memory that it adds. */
__attribute__((returns_nonnull)) void *reallocate(void *items, size_t count, size_t size);

/* Makes room for one more item in an array of `count`. The capacity is not stored but follows from
 * the count, so the array must have been allocated by this function alone. */
__attribute__((returns_nonnull)) void *grow(void *items, size_t count, size_t size);

__attribute__((returns_nonnull)) void *duplicate(const void *items, size_t count, size_t size);

#endif
