/* Reads one signal of a trace at arbitrary times, for diagnoses and retimings. A series remembers
 * where it was last read, so reading at increasing times is fast. */
#ifndef SKORO_EXPLAIN_SERIES_H
#define SKORO_EXPLAIN_SERIES_H

#include "core/geometry/metric.h"

typedef struct {
    SkoroTrace trace; /* has one signal and at least one sample */
    bool hold;        /* as in SkoroOptions */
    size_t index;     /* the last sample at or before the time last read, or else the first */
} Series;

/* Interpolates the value. At a jump this is the later value, and outside the series it is that of
 * the nearest end. */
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
