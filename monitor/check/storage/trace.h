/* Samples in the form that the library takes. A trace reports when it cannot grow. */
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

bool trace_reserve(Trace *trace, size_t count);
bool trace_add(Trace *trace, double time, const double *values);
void trace_free(Trace *trace);

/* Replaces the trace by what a monitor holds of a span. Without memory, it is left empty. */
void trace_of_history(Trace *trace, const SkoroMonitor *monitor, SkoroSide side, Span span);

/* Of two traces of one angle: puts each value on the turn that is nearest the model's at its time.
 */
void trace_align_angles(const Trace *trace, const Trace *target, double wrap);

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
