/* A list of the spans of one run that a side's condition excludes. Times are the run's own. */
#ifndef SKORO_STORAGE_EXCLUSIONS_H
#define SKORO_STORAGE_EXCLUSIONS_H

#include "adapters/base/row_queue.h"
#include "span.h"

/* Set the queue's `limit`, and leave the rest zero. */
typedef struct {
    RowQueue spans; /* in order, and apart */
} Exclusions;

void exclusions_free(Exclusions *exclusions);

/* The span must not end before the last one does. Beyond the limit it is not kept. */
void exclusions_add(Exclusions *exclusions, Span span);

/* The first span that ends at or after this time. Both of its ends are infinite if there is
 * none. */
Span exclusions_from(const Exclusions *exclusions, double time);

void exclusions_drop_before(Exclusions *exclusions, double time);

#endif
