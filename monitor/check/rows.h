/* The two containers that grow with the input. Both report when they cannot. */
#ifndef SKORO_ROWS_H
#define SKORO_ROWS_H

#include "skoro/skoro.h"

/* First in, first out. Set `width` and `limit`, and leave the rest zero. */
typedef struct {
    size_t width, limit;
    double *numbers;
    size_t head, count, capacity;
} RowQueue;

/* Room for one more row, or null at the limit or without memory. */
double *queue_push(RowQueue *queue);
void queue_pop(RowQueue *queue);
void queue_free(RowQueue *queue);

static inline double *queue_at(const RowQueue *queue, size_t place)
{
    return queue->numbers + ((queue->head + place) & (queue->capacity - 1)) * queue->width;
}

/* Samples in the form that the library takes. Set `signals`, and leave the rest zero. */
typedef struct {
    size_t signals;
    double *times, *values;
    size_t count, capacity;
} Trace;

bool trace_reserve(Trace *trace, size_t count);
bool trace_add(Trace *trace, double time, const double *values);
void trace_free(Trace *trace);

static inline double *trace_row(const Trace *trace, size_t row)
{
    return trace->values + row * trace->signals;
}

static inline SkoroTrace trace_view(const Trace *trace)
{
    return (SkoroTrace){trace->times, trace->values, trace->count};
}

/* The samples that cover the times [from, until]: those inside, and one more on each side. */
SkoroTrace trace_between(SkoroTrace trace, size_t signals, double from, double until);

#endif
