/* A first-in, first-out queue of rows of doubles, in a ring that doubles its capacity up to a
 * limit. The queue grows with the input, so it reports a lack of memory instead of aborting. */
#ifndef SKORO_ROW_QUEUE_H
#define SKORO_ROW_QUEUE_H

#include <stdbool.h>
#include <stddef.h>

/* Set `width` and `limit`, and leave the rest zero. */
typedef struct {
    size_t width; /* doubles in each row */
    size_t limit; /* it holds at most this many rows */
    double *numbers;
    size_t head, count, capacity; /* the capacity is a power of two */
} RowQueue;

/* Appends a row for the caller to fill, or returns null at the limit or without memory. Pointers to
 * earlier rows may become invalid. */
double *row_queue_push(RowQueue *queue);

/* Leaves the queue empty, and ready for use again. */
void row_queue_free(RowQueue *queue);

/* Index 0 is the oldest row. */
static inline double *row_queue_at(const RowQueue *queue, size_t index)
{
    return queue->numbers + ((queue->head + index) & (queue->capacity - 1)) * queue->width;
}

/* Sets this column of every row. */
static inline void row_queue_fill(const RowQueue *queue, size_t column, double value)
{
    for (size_t k = 0; k < queue->count; k++)
        row_queue_at(queue, k)[column] = value;
}

static inline void row_queue_pop(RowQueue *queue)
{
    queue->head++;
    queue->count--;
}

#endif
