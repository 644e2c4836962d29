/* One signal of a trace, read at any time. */
#ifndef SKORO_EXPLAIN_SERIES_H
#define SKORO_EXPLAIN_SERIES_H

#include "core/geometry/metric.h"

typedef struct {
    SkoroTrace trace; /* of one signal, and not empty */
    bool hold;
    size_t index; /* the sample at or before the last time read, or else the first */
} Series;

/* The later value at a jump, and the nearest outside the series. Fast for times that move on. */
double series_at(Series *series, double time);

static inline double series_start(const Series *series)
{
    return series->trace.times[0];
}

static inline double series_end(const Series *series)
{
    return series->trace.times[series->trace.count - 1];
}

static inline bool series_covers(const Series *series, double time)
{
    return time >= series_start(series) && time <= series_end(series);
}

#endif
