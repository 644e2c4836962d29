/* The stretches of a run that were not compared. */
#ifndef SKORO_COVERAGE_LOST_TIME_H
#define SKORO_COVERAGE_LOST_TIME_H

#include "adapters/event.h"
#include "monitor/check/storage/span.h"

enum { MAX_LOST_SPANS = 16 };

/* In order of time, and apart. Zero is a valid empty one. */
typedef struct {
    LostSpan items[MAX_LOST_SPANS];
    size_t count;
} LostTime;

/* Returns the seconds that were not in it yet. Stretches that touch become one; so do the first
 * two, when there is no more room. */
double lost_time_add(LostTime *lost, Span span, LossCause cause);

#endif
