/* Rows of numbers, first in, first out. It grows with the input, and reports when it cannot. */
#ifndef SKORO_ROW_QUEUE_H
#define SKORO_ROW_QUEUE_H

#include <stdbool.h>
#include <stddef.h>

/* Set `width` and `limit`, and leave the rest zero. */
typedef struct {
    size_t width, limit;
    double *numbers;
    size_t head, count, capacity;
} RowQueue;

/* Room for one more row, or null at the limit or without memory. */
double *row_queue_push(RowQueue *queue);
void row_queue_free(RowQueue *queue);

static inline double *row_queue_at(const RowQueue *queue, size_t place)
{
    return queue->numbers + ((queue->head + place) & (queue->capacity - 1)) * queue->width;
}

static inline void row_queue_pop(RowQueue *queue)
{
    queue->head++;
    queue->count--;
}

#endif
