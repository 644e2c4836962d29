#include "row_queue.h"

#include <stdlib.h>
#include <string.h>

static bool double_capacity(RowQueue *queue)
{
    size_t capacity = queue->capacity > 0 ? 2 * queue->capacity : 4,
           row_size = queue->width * sizeof(double);
    double *numbers = reallocarray(NULL, capacity, row_size);
    if (!numbers)
        return false;
    for (size_t k = 0; k < queue->count; k++)
        memcpy(numbers + k * queue->width, row_queue_at(queue, k), row_size);
    free(queue->numbers);
    queue->numbers = numbers;
    queue->head = 0;
    queue->capacity = capacity;
    return true;
}

double *row_queue_push(RowQueue *queue)
{
    if (queue->count >= queue->limit ||
        (queue->count == queue->capacity && !double_capacity(queue)))
        return NULL;
    return row_queue_at(queue, queue->count++);
}

void row_queue_free(RowQueue *queue)
{
    free(queue->numbers);
    *queue = (RowQueue){.width = queue->width, .limit = queue->limit};
}
