#include "backlog.h"

#include <search.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t users, count, size; /* backlogs, rows and bytes */
    double numbers[];
} Page;

typedef struct PageRef {
    Page *page;
    TAILQ_ENTRY(PageRef) links;
} PageRef;

void backlog_init(Backlog *backlog, size_t signals, PagePool *page_pool)
{
    *backlog = (Backlog){.page_pool = page_pool, .own = {.width = 1 + signals, .limit = SIZE_MAX}};
    TAILQ_INIT(&backlog->page_refs);
}

static int compare_pages(const void *first, const void *second)
{
    const Page *a = first, *b = second;
    return a->size != b->size ? (a->size < b->size ? -1 : 1)
                              : memcmp(a->numbers, b->numbers, a->size);
}

static void release_page(Backlog *backlog, PageRef *ref)
{
    if (ref == TAILQ_FIRST(&backlog->page_refs))
        backlog->taken = 0;
    TAILQ_REMOVE(&backlog->page_refs, ref, links);
    if (--ref->page->users == 0) {
        tdelete(ref->page, &backlog->page_pool->pages, compare_pages);
        free(ref->page);
    }
    free(ref);
}

void backlog_free(Backlog *backlog)
{
    for (PageRef *ref = TAILQ_FIRST(&backlog->page_refs), *next = NULL; ref; ref = next) {
        next = TAILQ_NEXT(ref, links);
        release_page(backlog, ref);
    }
    row_queue_free(&backlog->own);
}

/* Returns the pool's page with these rows, and adds it if there is none. Null without memory. */
static Page *intern_page(PagePool *page_pool, const RowQueue *rows)
{
    size_t row_size = rows->width * sizeof(double);
    Page *page = malloc(sizeof *page + rows->count * row_size);
    if (!page)
        return NULL;
    *page = (Page){0, rows->count, rows->count * row_size};
    for (size_t k = 0; k < rows->count; k++)
        memcpy(page->numbers + k * rows->width, row_queue_at(rows, k), row_size);
    Page **node = tsearch(page, &page_pool->pages, compare_pages), *found = node ? *node : NULL;
    if (found != page)
        free(page);
    return found;
}

/* Without memory, the rows just stay unshared. */
static void move_own_rows_to_pool(Backlog *backlog)
{
    PageRef *ref = backlog->page_pool && backlog->own.count > 0 ? malloc(sizeof *ref) : NULL;
    if (!ref || !(ref->page = intern_page(backlog->page_pool, &backlog->own))) {
        free(ref);
        return;
    }
    ref->page->users++;
    TAILQ_INSERT_TAIL(&backlog->page_refs, ref, links);
    backlog->own.count = 0;
}

/* True for about one time in 256. It depends on the time alone, so all backlogs start their pages
 * at the same rows, wherever they began. */
static bool begins_page(double time)
{
    uint64_t bits = 0;
    memcpy(&bits, &time, sizeof bits);
    for (int round = 0; round < 2; round++)
        bits = (bits ^ bits >> 32) * 0x9E3779B97F4A7C15U;
    return bits >> 56 == 1;
}

double *backlog_push(Backlog *backlog, double time)
{
    if (backlog->page_pool && begins_page(time))
        move_own_rows_to_pool(backlog);
    double *row = row_queue_push(&backlog->own);
    if (!row)
        return NULL;
    backlog->count++;
    /* Pages are compared byte for byte, including what the caller leaves unset. */
    memset(row, 0, backlog->own.width * sizeof *row);
    row[0] = time;
    return row;
}

const double *backlog_first(const Backlog *backlog)
{
    if (backlog->count == 0)
        return NULL;
    const PageRef *ref = TAILQ_FIRST(&backlog->page_refs);
    return ref ? ref->page->numbers + backlog->taken * backlog->own.width
               : row_queue_at(&backlog->own, 0);
}

void backlog_pop(Backlog *backlog)
{
    PageRef *ref = TAILQ_FIRST(&backlog->page_refs);
    backlog->count--;
    if (!ref)
        row_queue_pop(&backlog->own);
    else if (++backlog->taken == ref->page->count)
        release_page(backlog, ref);
}

double *backlog_last(const Backlog *backlog)
{
    return backlog->count > 0 ? row_queue_at(&backlog->own, backlog->own.count - 1) : NULL;
}

void backlog_drop_last(Backlog *backlog)
{
    backlog->count--;
    if (--backlog->own.count > 0 || backlog->count == 0)
        return;
    /* The last row must always be in `own`, so the last page moves back. It came from that queue,
     * so there is room for it. */
    PageRef *ref = TAILQ_LAST(&backlog->page_refs, PageRefs);
    size_t width = backlog->own.width;
    for (size_t k = ref == TAILQ_FIRST(&backlog->page_refs) ? backlog->taken : 0;
         k < ref->page->count; k++)
        memcpy(row_queue_at(&backlog->own, backlog->own.count++), ref->page->numbers + k * width,
               width * sizeof(double));
    release_page(backlog, ref);
}

void backlog_close(Backlog *backlog)
{
    move_own_rows_to_pool(backlog);
    if (backlog->own.count == 0)
        row_queue_free(&backlog->own);
}
