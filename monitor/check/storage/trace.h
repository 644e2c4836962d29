/* A growing array of one side's rows, in the layout that libskoro takes: the times in one array,
 * and the values row by row in another. A trace grows with the input, so it reports a lack of
 * memory and does not abort. */
#ifndef SKORO_STORAGE_TRACE_H
#define SKORO_STORAGE_TRACE_H

#include "skoro/skoro.h"
#include "span.h"

/* Set `signals`, and leave the rest zero. */
typedef struct {
    size_t signals;
    double *times, *values;
    size_t count, capacity;
} Trace;

/* These two return false without memory. */
bool trace_reserve(Trace *trace, size_t count);
bool trace_add(Trace *trace, double time, const double *values);
void trace_free(Trace *trace);

/* Replaces the trace by the rows in `monitor` that cover the span. Without memory, it is left
 * empty. */
void trace_of_history(Trace *trace, const SkoroMonitor *monitor, SkoroSide side, Span span);

/* Both traces hold one angle, whose full turn is `wrap`. Adds whole turns to each value of `trace`,
 * to bring it nearest to the target's value at that time. */
void trace_align_angles(const Trace *trace, const Trace *target, double wrap);

static inline double *trace_row(const Trace *trace, size_t row)
{
    return trace->values + row * trace->signals;
}

static inline SkoroTrace trace_view(const Trace *trace)
{
    return (SkoroTrace){trace->times, trace->values, trace->count};
}

static inline void trace_skip(SkoroTrace *trace, size_t rows, size_t signals)
{
    if (rows > 0)
        *trace =
            (SkoroTrace){trace->times + rows, trace->values + rows * signals, trace->count - rows};
}

/* The samples that cover the times [from, until]: those inside, and one more on each side. */
SkoroTrace trace_between(SkoroTrace trace, size_t signals, double from, double until);

#endif
