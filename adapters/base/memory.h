/* Allocation for what is small and bounded. A process that cannot get that much cannot report an
 * alarm either, so it aborts, and its supervisor and subscribers see that it is gone. Whatever
 * grows with the input (samples, queues, recordings) uses malloc and reports failure instead. */
#ifndef SKORO_MEMORY_H
#define SKORO_MEMORY_H

#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* Zeroed. */
__attribute__((returns_nonnull, malloc)) void *allocate(size_t count, size_t size);
__attribute__((returns_nonnull)) void *reallocate(void *items, size_t count, size_t size);

/* Makes room for one more, in an array that has only ever grown this way. */
__attribute__((returns_nonnull)) void *grow(void *items, size_t count, size_t size);

__attribute__((returns_nonnull)) void *duplicate(const void *items, size_t count, size_t size);

#endif
