/* The last stage of a resampler. It lets one side's rows pass only where the check wants them: from
 * the trigger on, between its `from` and `until`, and while its condition has held for `settle`.
 * Where `from`, `until` or the end of `settle` falls between two rows, it interpolates a row there.
 *
 * A wanted sample of the other side may have its partner just outside such a window. So the rows
 * within a time tolerance of each window pass too, as context. */
#ifndef SKORO_SIGNALS_GATE_H
#define SKORO_SIGNALS_GATE_H

#include "joiner.h"
#include "monitor/check/storage/span.h"

typedef struct Gate Gate;

/* Receives a span that the condition is known to exclude. */
typedef void ExclusionHandler(void *context, Span span);

typedef struct {
    const CheckConfig *config;
    double settle; /* 0 for a side that has no condition */
    size_t limit;  /* at most this many rows of context may wait for a window */
    RowHandler *emit;
    ExclusionHandler *exclude;
    void *context;
} GateSetup;

Gate *gate_create(const GateSetup *setup);
void gate_destroy(Gate *gate);

/* Starts afresh, so that no line leads to the next row. The bounds are in the rows' own times. If
 * this `follows_loss`, the condition may already have held for a long time. */
void gate_begin(Gate *gate, Span bounds, bool follows_loss);

/* Takes a whole, partial or blank row. `condition` is 1 where it holds, less where it does not, and
 * NaN where that is not known. There `is_presumed` says that it holds at the nearest known time. */
void gate_take(Gate *gate, double time, const double *values, RowKind kind, double condition,
               bool is_presumed);

/* For a gate with no condition, these are as joiner_count_passing and joiner_pass. */
size_t gate_count_passing(const Gate *gate, const double *times, size_t count);
void gate_pass(Gate *gate, SkoroTrace rows);

/* Takes a row that can only be context, such as one from before the trigger. */
void gate_take_context(Gate *gate, double time, const double *values);

/* Removes the signal's values from the rows that the gate still has. */
void gate_erase(Gate *gate, size_t signal);

/* Whether the rows have passed `until`. */
bool gate_is_over(const Gate *gate);

#endif
