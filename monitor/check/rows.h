/* One side's way into one check: picks its signals from the stream's or computes them, joins them
 * into rows, and passes on those that the check wants. */
#ifndef SKORO_ROWS_H
#define SKORO_ROWS_H

#include "gate.h"
#include "monitor/config/recipe.h"

typedef struct Rows Rows;

/* A sample that cannot be compared, and so leaves a blank. */
typedef struct {
    size_t signal;     /* of the recipe */
    const char *input; /* null unless it is a formula's input that is bad */
    double time, value;
    bool goes_on; /* the signal's sample before it was bad too */
} BadValue;

/* All that it points to must outlive the rows. Both sides share the book. */
typedef struct {
    const CheckConfig *config;
    const Recipe *recipe;
    Codebook *book;
    size_t limit; /* of the samples of a signal that wait */
    RowHandler *emit;
    ExclusionHandler *exclude;
    void (*refuse)(void *context, const BadValue *bad); /* may be null */
    void *context;
} RowsSetup;

Rows *rows_create(const RowsSetup *setup);
void rows_destroy(Rows *rows);

/* Before a run's first point, at `first`. Returns the check's bounds in the run's own times. */
Span rows_begin_run(Rows *rows, double epoch, double first, bool follows_loss);

/* False if too many samples waited for a slow signal, and were dropped. */
bool rows_add(Rows *rows, const Point *point);
void rows_settle(Rows *rows, Settled settled);
void rows_cut(Rows *rows, const Hole *hole);

/* Stops waiting for an input of one of the recipe's signals, up to this time. */
void rows_give_up(Rows *rows, size_t signal, size_t input, double time);

/* The stream has gone silent, so what is smoothed waits no longer for the samples after it. */
Joining rows_pause(Rows *rows);

/* Emits what can be known without more samples, and starts afresh. */
Joining rows_flush(Rows *rows);

/* Whether the hole is in anything that the check reads. */
bool rows_feel(const Rows *rows, const Hole *hole);

/* Whether the rows have passed `until`. */
bool rows_are_over(const Rows *rows);

#endif
