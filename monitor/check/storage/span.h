/* An interval of stream time, in seconds. Each module that uses one says from which epoch its times
 * count. */
#ifndef SKORO_STORAGE_SPAN_H
#define SKORO_STORAGE_SPAN_H

#include <math.h>

#include "adapters/saved_state.h"

/* An end that is not known is NaN. */
typedef struct {
    double from, until;
} Span;

static const Span ALL_TIME = {-INFINITY, INFINITY};

/* The nearest time within the bounds. */
static inline double span_clip(Span bounds, double time)
{
    return time < bounds.from ? bounds.from : time > bounds.until ? bounds.until : time;
}

/* Shifting a time from one epoch to another and back may change it by this much. */
static inline double time_rounding_at(double time)
{
    return isfinite(time) ? 1e-9 + 1e-14 * fabs(time) : 0;
}

/* `from` is after `until` if the two do not meet. */
static inline Span span_intersection(Span a, Span b)
{
    return (Span){fmax(a.from, b.from), fmin(a.until, b.until)};
}

static inline Span span_widened(Span span, double margin)
{
    return (Span){span.from - margin, span.until + margin};
}

static inline Span span_shifted(Span span, double shift)
{
    return (Span){span.from + shift, span.until + shift};
}

static const SavedField SPAN_FIELDS[] = {
    SAVED(Span, from),
    SAVED(Span, until),
    {0},
};

#endif
