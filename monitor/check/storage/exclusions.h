/* The spans of one run that its own side's condition excludes. The gate finds them, and
 * conditions.h combines those of both sides. Times are the run's own. */
#ifndef SKORO_STORAGE_EXCLUSIONS_H
#define SKORO_STORAGE_EXCLUSIONS_H

#include "adapters/base/row_queue.h"
#include "span.h"

/* Set the queue's `limit`, and leave the rest zero. */
typedef struct {
    RowQueue spans; /* in order, and apart */
} Exclusions;

void exclusions_free(Exclusions *exclusions);

/* A span beyond the limit is not kept, so its time will count as lost. */
void exclusions_add(Exclusions *exclusions, Span span);

/* The first span that ends at or after this time. Both of its ends are infinite if there is
 * none. */
Span exclusions_from(const Exclusions *exclusions, double time);

void exclusions_drop_before(Exclusions *exclusions, double time);

#endif
