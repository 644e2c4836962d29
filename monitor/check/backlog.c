#include "backlog.h"

#include <search.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t users, count, size;
    double numbers[];
} Page;

typedef struct Loan {
    Page *page;
    TAILQ_ENTRY(Loan) links;
} Loan;

void backlog_init(Backlog *backlog, size_t signals, Shelf *shelf)
{
    *backlog = (Backlog){.shelf = shelf, .own = {.width = 1 + signals, .limit = SIZE_MAX}};
    TAILQ_INIT(&backlog->loans);
}

static int compare_pages(const void *first, const void *second)
{
    const Page *a = first, *b = second;
    return a->size != b->size ? (a->size < b->size ? -1 : 1)
                              : memcmp(a->numbers, b->numbers, a->size);
}

static void give_back(Backlog *backlog, Loan *loan)
{
    if (loan == TAILQ_FIRST(&backlog->loans))
        backlog->taken = 0;
    TAILQ_REMOVE(&backlog->loans, loan, links);
    if (--loan->page->users == 0) {
        tdelete(loan->page, &backlog->shelf->pages, compare_pages);
        free(loan->page);
    }
    free(loan);
}

void backlog_free(Backlog *backlog)
{
    for (Loan *loan = TAILQ_FIRST(&backlog->loans), *next = NULL; loan; loan = next) {
        next = TAILQ_NEXT(loan, links);
        give_back(backlog, loan);
    }
    queue_free(&backlog->own);
}

/* The shelf's page with these rows, which is added if it has none. Null without memory. */
static Page *find_page(Shelf *shelf, const RowQueue *rows)
{
    size_t row_size = rows->width * sizeof(double);
    Page *page = malloc(sizeof *page + rows->count * row_size);
    if (!page)
        return NULL;
    *page = (Page){0, rows->count, rows->count * row_size};
    for (size_t k = 0; k < rows->count; k++)
        memcpy(page->numbers + k * rows->width, queue_at(rows, k), row_size);
    Page **node = tsearch(page, &shelf->pages, compare_pages), *found = node ? *node : NULL;
    if (found != page)
        free(page);
    return found;
}

/* Without memory, the rows stay its own. */
static void shelve_own_rows(Backlog *backlog)
{
    Loan *loan = backlog->shelf && backlog->own.count > 0 ? malloc(sizeof *loan) : NULL;
    if (!loan || !(loan->page = find_page(backlog->shelf, &backlog->own))) {
        free(loan);
        return;
    }
    loan->page->users++;
    TAILQ_INSERT_TAIL(&backlog->loans, loan, links);
    backlog->own.count = 0;
}

/* True of one time in 256. So backlogs turn their pages at the same rows, wherever they began. */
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
    if (backlog->shelf && begins_page(time))
        shelve_own_rows(backlog);
    double *row = queue_push(&backlog->own);
    if (!row)
        return NULL;
    backlog->count++;
    /* Pages are compared whole, with what the caller leaves unset. */
    memset(row, 0, backlog->own.width * sizeof *row);
    row[0] = time;
    return row;
}

const double *backlog_first(const Backlog *backlog)
{
    if (backlog->count == 0)
        return NULL;
    const Loan *loan = TAILQ_FIRST(&backlog->loans);
    return loan ? loan->page->numbers + backlog->taken * backlog->own.width
                : queue_at(&backlog->own, 0);
}

void backlog_pop(Backlog *backlog)
{
    Loan *loan = TAILQ_FIRST(&backlog->loans);
    backlog->count--;
    if (!loan)
        queue_pop(&backlog->own);
    else if (++backlog->taken == loan->page->count)
        give_back(backlog, loan);
}

double *backlog_last(const Backlog *backlog)
{
    return backlog->count > 0 ? queue_at(&backlog->own, backlog->own.count - 1) : NULL;
}

void backlog_drop_last(Backlog *backlog)
{
    backlog->count--;
    if (--backlog->own.count > 0 || backlog->count == 0)
        return;
    /* The last row is always its own. The page came from this queue, so there is room for it. */
    Loan *loan = TAILQ_LAST(&backlog->loans, Loans);
    size_t width = backlog->own.width;
    for (size_t k = loan == TAILQ_FIRST(&backlog->loans) ? backlog->taken : 0;
         k < loan->page->count; k++)
        memcpy(queue_at(&backlog->own, backlog->own.count++), loan->page->numbers + k * width,
               width * sizeof(double));
    give_back(backlog, loan);
}

void backlog_close(Backlog *backlog)
{
    shelve_own_rows(backlog);
    if (backlog->own.count == 0)
        queue_free(&backlog->own);
}
