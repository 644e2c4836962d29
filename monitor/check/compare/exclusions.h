/* Where a side's condition has kept its rows out of one run. Times are the run's own. */
#ifndef SKORO_COMPARE_EXCLUSIONS_H
#define SKORO_COMPARE_EXCLUSIONS_H

#include "adapters/base/row_queue.h"
#include "monitor/check/storage/span.h"

/* Set the queue's `limit`, and leave the rest zero. */
typedef struct {
    RowQueue spans; /* in order, and apart */
} Exclusions;

void exclusions_free(Exclusions *exclusions);

/* Past the limit it is not kept, and its time counts as lost. */
void exclusions_add(Exclusions *exclusions, Span span);

/* The first that ends at or after this time; or infinite. */
Span exclusions_from(const Exclusions *exclusions, double time);

void exclusions_drop_before(Exclusions *exclusions, double time);

#endif
