/* One side's way into one check: picks its signals from the stream's, joins them into rows, and
 * cuts the rows to the check's `from` and `until`. */
#ifndef SKORO_ROWS_H
#define SKORO_ROWS_H

#include "joiner.h"
#include "span.h"

typedef struct Rows Rows;

/* `columns` has each signal's place in the stream's points, and both sides share the book.
 * These must outlive the rows. */
Rows *rows_create(const CheckConfig *config, Codebook *book, const size_t *columns, size_t limit,
                  RowHandler *emit, void *context);
void rows_destroy(Rows *rows);

/* Before a run's first point, at `first`. Returns the check's bounds in the run's own times. */
Span rows_begin_run(Rows *rows, double epoch, double first);

typedef enum { ROWS_TAKEN, ROWS_BAD_VALUE, ROWS_OVERRUN } RowsResult;

/* What is not taken leaves a blank. `culprit` is set to a signal whose value is bad. */
RowsResult rows_add(Rows *rows, const Point *point, size_t *culprit);

void rows_cut(Rows *rows, const Hole *hole);

/* Whether the hole is in any of the check's signals. */
bool rows_feel(const Rows *rows, const Hole *hole);

/* Whether the rows have passed `until`. */
bool rows_are_over(const Rows *rows);

Joiner *rows_joiner(const Rows *rows);

#endif
