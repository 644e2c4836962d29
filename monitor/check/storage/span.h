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
