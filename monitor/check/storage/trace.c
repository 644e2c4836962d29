#include "trace.h"

#include <stdlib.h>
#include <string.h>

#include "skoro/analysis.h"

static bool resize(double **numbers, size_t rows, size_t width)
{
    double *resized = reallocarray(*numbers, rows, (width > 0 ? width : 1) * sizeof *resized);
    if (resized)
        *numbers = resized;
    return resized != NULL;
}

bool trace_reserve(Trace *trace, size_t count)
{
    if (count <= trace->capacity)
        return true;
    size_t capacity = count + count / 2;
    if (!resize(&trace->times, capacity, 1) || !resize(&trace->values, capacity, trace->signals))
        return false;
    trace->capacity = capacity;
    return true;
}

bool trace_add(Trace *trace, double time, const double *values)
{
    if (!trace_reserve(trace, trace->count + 1))
        return false;
    trace->times[trace->count] = time;
    memcpy(trace_row(trace, trace->count++), values, trace->signals * sizeof *values);
    return true;
}

void trace_free(Trace *trace)
{
    free(trace->times);
    free(trace->values);
    *trace = (Trace){.signals = trace->signals};
}

void trace_of_history(Trace *trace, const SkoroMonitor *monitor, SkoroSide side, Span span)
{
    size_t count = skoro_monitor_history(monitor, side, span.from, span.until, NULL, NULL);
    trace->count = trace_reserve(trace, count) ? count : 0;
    if (trace->count > 0)
        skoro_monitor_history(monitor, side, span.from, span.until, trace->times, trace->values);
}

void trace_align_angles(const Trace *trace, const Trace *target, double wrap)
{
    for (size_t row = 0, near = 0; row < trace->count && target->count > 0; row++) {
        while (near + 1 < target->count && target->times[near + 1] <= trace->times[row])
            near++;
        trace->values[row] =
            target->values[near] + remainder(trace->values[row] - target->values[near], wrap);
    }
}

static size_t count_before(SkoroTrace trace, double time, bool or_at)
{
    size_t low = 0, high = trace.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (trace.times[middle] < time || (or_at && trace.times[middle] == time))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

SkoroTrace trace_between(SkoroTrace trace, size_t signals, double from, double until)
{
    if (trace.count == 0)
        return trace;
    size_t first = count_before(trace, from, false), end = count_before(trace, until, true);
    first -= first > 0;
    end += end < trace.count;
    return (SkoroTrace){trace.times + first, trace.values + first * signals,
                        end > first ? end - first : 0};
}
