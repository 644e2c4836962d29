/* A queue of the rows that wait to be compared, first in, first out. Backlogs that share a page
 * pool store equal pages of rows only once. So a reference that many checks wait with takes the
 * memory of one copy.
 *
 * A pool and its backlogs belong to one thread. */
#ifndef SKORO_STORAGE_BACKLOG_H
#define SKORO_STORAGE_BACKLOG_H

#include <sys/queue.h>

#include "adapters/base/row_queue.h"

/* A pool starts as zero, and is zero again when all its backlogs are freed. */
typedef struct {
    void *pages; /* a tsearch tree, ordered by content */
} PagePool;

typedef struct {
    PagePool *page_pool;
    TAILQ_HEAD(PageRefs, PageRef) page_refs; /* the older rows, in pages of the pool */
    size_t taken;                            /* rows already popped from the first page */
    RowQueue own;                            /* the newer rows, which are not shared */
    size_t count;                            /* of all rows */
} Backlog;

/* A row is a time and then `signals` values. `page_pool` may be null. The backlog must not be moved
 * afterwards. */
void backlog_init(Backlog *backlog, size_t signals, PagePool *page_pool);
void backlog_free(Backlog *backlog);

/* Adds a row at this time for the caller to fill in. Returns null without memory. */
double *backlog_push(Backlog *backlog, double time);

/* Returns null if the backlog is empty. */
const double *backlog_first(const Backlog *backlog);
void backlog_pop(Backlog *backlog);

/* Returns null if the backlog is empty. The caller may change the row. */
double *backlog_last(const Backlog *backlog);
void backlog_drop_last(Backlog *backlog);

/* Moves the last rows to the pool too. Afterwards rows may be taken only from the front. */
void backlog_close(Backlog *backlog);

#endif
