/* The last stage of a resampler. It lets one side's rows pass only where the check wants them:
 * between its `from` and `until`, and while its condition has held for `settle`. Where `from`,
 * `until` or the end of `settle` falls between two rows, it interpolates a row there. */
#ifndef SKORO_SIGNALS_GATE_H
#define SKORO_SIGNALS_GATE_H

#include "joiner.h"
#include "monitor/check/storage/span.h"

typedef struct Gate Gate;

/* Receives a span that the condition is known to exclude. */
typedef void ExclusionHandler(void *context, Span span);

/* `settle` is 0 for a side that has no condition. */
Gate *gate_create(const CheckConfig *config, double settle, RowHandler *emit,
                  ExclusionHandler *exclude, void *context);

void gate_destroy(Gate *gate);

/* Starts afresh, so that no line leads to the next row. The bounds are in the rows' own times. If
 * this `follows_loss`, the condition may already have held for a long time. */
void gate_begin(Gate *gate, Span bounds, bool follows_loss);

/* Takes a row or a blank. `condition` is 1 where it holds, less where it does not, and NaN where
 * that is not known. An excluded row is passed on as a blank. */
void gate_take(Gate *gate, double time, const double *values, double condition);

/* Whether the rows have passed `until`. */
bool gate_is_over(const Gate *gate);

#endif
