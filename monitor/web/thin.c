#include "thin.h"

typedef struct {
    size_t lowest, highest;
} Extremes;

static Extremes extremes_between(SkoroTrace trace, const SkoroOptions *options, size_t first,
                                 size_t count, size_t from, size_t end)
{
    Extremes widest = {from, from};
    double widest_range = 0;
    size_t stride = options->signal_count;
    for (size_t k = first; k < first + count; k++) {
        const double *values = trace.values + k;
        Extremes own = {from, from};
        for (size_t row = from + 1; row < end; row++) {
            own.lowest = values[row * stride] < values[own.lowest * stride] ? row : own.lowest;
            own.highest = values[row * stride] > values[own.highest * stride] ? row : own.highest;
        }
        double range = (values[own.highest * stride] - values[own.lowest * stride]) /
                       options->signals[k].tolerance;
        if (range > widest_range) {
            widest_range = range;
            widest = own;
        }
    }
    return widest;
}

void trace_thin(Trace *thinned, SkoroTrace trace, const SkoroOptions *options, size_t first,
                size_t most)
{
    /* A stretch also keeps its first and last row, or a step beside it would be drawn as a ramp. */
    enum { KEPT_PER_STRETCH = 4 };
    size_t stretches = trace.count <= most ? trace.count : most / KEPT_PER_STRETCH, next = 0;
    thinned->count = 0;
    for (size_t stretch = 0; stretch < stretches; stretch++) {
        size_t from = stretch * trace.count / stretches,
               end = (stretch + 1) * trace.count / stretches;
        Extremes extremes = extremes_between(trace, options, first, thinned->signals, from, end);
        bool rises = extremes.lowest < extremes.highest;
        size_t rows[KEPT_PER_STRETCH] = {from, rises ? extremes.lowest : extremes.highest,
                                         rises ? extremes.highest : extremes.lowest, end - 1};
        for (size_t k = 0; k < KEPT_PER_STRETCH; k++) {
            if (rows[k] >= next &&
                trace_add(thinned, trace.times[rows[k]],
                          trace.values + rows[k] * options->signal_count + first))
                next = rows[k] + 1;
        }
    }
}
