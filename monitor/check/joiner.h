/* Makes whole rows from points that carry only some of a check's signals. Each signal is its own
 * samples joined by lines, or held, so a row waits until every signal is known at its time. */
#ifndef SKORO_JOINER_H
#define SKORO_JOINER_H

#include "codebook.h"
#include "monitor/timeline/point.h"

typedef struct Joiner Joiner;

/* Null `values` are a blank: some signal has no value there, and no line leads on from the row
 * before. */
typedef void RowHandler(void *context, double time, const double *values);

/* At most `limit` samples of a signal wait. States come as their levels in the book. */
Joiner *joiner_create(const CheckConfig *config, const Codebook *book, size_t limit,
                      RowHandler *emit, void *context);
void joiner_destroy(Joiner *joiner);

/* The point's values are the check's, and complete if all are finite numbers. NaN means that the
 * signal has no value from its sample before to its next. False if too many samples waited for a
 * slow signal, and were dropped. */
bool joiner_add(Joiner *joiner, const Point *point, bool is_complete);

void joiner_settle(Joiner *joiner, Settled settled);

/* No line will be drawn through this stretch of the signal. `signal` may be the number of signals,
 * for the stream's clock. */
void joiner_cut(Joiner *joiner, size_t signal, double from, double until);

/* Stops waiting for a signal up to this time. */
void joiner_give_up(Joiner *joiner, size_t signal, double time);

/* What joining has shown of a run. */
typedef struct {
    double longest_interval; /* between two samples of one signal, where rows had to be joined */
    size_t laggard;          /* the signal that had values for the shortest time */
} Joining;

Joining joiner_joining(const Joiner *joiner);

/* Emits what can be known without more samples, and starts afresh. Only what is sent on change
 * keeps its value. */
Joining joiner_flush(Joiner *joiner);

/* The value `part` of the way from one to the other; for an angle, the short way round. */
double signal_blend(const SkoroSignal *signal, double from, double to, double part);

#endif
