/* Rows that wait, first in, first out. Backlogs on one shelf keep what they have in common once, so
 * a stream that many checks wait with takes the memory of one. */
#ifndef SKORO_STORAGE_BACKLOG_H
#define SKORO_STORAGE_BACKLOG_H

#include <sys/queue.h>

#include "adapters/base/row_queue.h"

/* Starts as zero, and is zero again when its backlogs are freed. */
typedef struct {
    void *pages;
} PagePool;

typedef struct {
    PagePool *page_pool;
    TAILQ_HEAD(PageRefs, PageRef) page_refs; /* the older rows, in pages of the shelf */
    size_t taken;                            /* from the first of those */
    RowQueue own;                            /* the newer rows */
    size_t count;
} Backlog;

/* A row is a time and then values. `shelf` may be null. The backlog must not be moved. */
void backlog_init(Backlog *backlog, size_t signals, PagePool *page_pool);
void backlog_free(Backlog *backlog);

/* Room for a row at this time, or null without memory. */
double *backlog_push(Backlog *backlog, double time);

/* Null if it is empty. */
const double *backlog_first(const Backlog *backlog);
void backlog_pop(Backlog *backlog);

/* Null if it is empty. The caller may change the row. */
double *backlog_last(const Backlog *backlog);
void backlog_drop_last(Backlog *backlog);

/* After this, rows are only taken from its front. */
void backlog_close(Backlog *backlog);

#endif
