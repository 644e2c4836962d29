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
        Extremes extremes = {from, from};
        for (size_t row = from + 1; row < end; row++) {
            extremes.lowest =
                values[row * stride] < values[extremes.lowest * stride] ? row : extremes.lowest;
            extremes.highest =
                values[row * stride] > values[extremes.highest * stride] ? row : extremes.highest;
        }
        double range = (values[extremes.highest * stride] - values[extremes.lowest * stride]) /
                       options->signals[k].tolerance;
        if (range > widest_range) {
            widest_range = range;
            widest = extremes;
        }
    }
    return widest;
}

void trace_thin(Trace *thinned, SkoroTrace trace, const SkoroOptions *options, size_t first,
                size_t max_rows)
{
    /* Without a bucket's first and last row, a step beside it would be drawn as a ramp. */
    enum { ROWS_PER_BUCKET = 4 };
    size_t buckets = trace.count <= max_rows ? trace.count : max_rows / ROWS_PER_BUCKET, next = 0;
    thinned->count = 0;
    for (size_t bucket = 0; bucket < buckets; bucket++) {
        size_t from = bucket * trace.count / buckets, end = (bucket + 1) * trace.count / buckets;
        Extremes extremes = extremes_between(trace, options, first, thinned->signals, from, end);
        bool rises = extremes.lowest < extremes.highest;
        size_t rows[ROWS_PER_BUCKET] = {from, rises ? extremes.lowest : extremes.highest,
                                        rises ? extremes.highest : extremes.lowest, end - 1};
        for (size_t k = 0; k < ROWS_PER_BUCKET; k++) {
            if (rows[k] >= next &&
                trace_add(thinned, trace.times[rows[k]],
                          trace.values + rows[k] * options->signal_count + first))
                next = rows[k] + 1;
        }
    }
}
