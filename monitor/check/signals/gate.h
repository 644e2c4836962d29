/* Lets one side's rows pass where the check wants them: while its condition has held for `settle`,
 * and between its `from` and `until`. */
#ifndef SKORO_SIGNALS_GATE_H
#define SKORO_SIGNALS_GATE_H

#include "joiner.h"
#include "monitor/check/storage/span.h"

typedef struct Gate Gate;

/* The condition is known to keep out what lies between these two times. */
typedef void ExclusionHandler(void *context, Span span);

/* `settle` is 0 for a side that has no condition. */
Gate *gate_create(const CheckConfig *config, double settle, RowHandler *emit,
                  ExclusionHandler *exclude, void *context);

/* Takes null. */
void gate_destroy(Gate *gate);

/* No line leads to the next row. The bounds are in the rows' own times. If it `follows_loss`, the
 * condition may have held for long. */
void gate_begin(Gate *gate, Span bounds, bool follows_loss);

/* A row or a blank. The condition is 1 where it holds, less where it does not, and NaN where that
 * is not known. A row that it keeps out goes on as a blank. */
void gate_take(Gate *gate, double time, const double *values, double condition);

/* Whether the rows have passed `until`. */
bool gate_is_over(const Gate *gate);

#endif
