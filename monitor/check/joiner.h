/* Makes whole rows from samples that carry only some of a check's signals. Each signal is its own
 * samples joined by lines, so a row waits until every signal has been sampled at or after its time.
 * Under `hold` it waits only until the stream has moved on. */
#ifndef SKORO_JOINER_H
#define SKORO_JOINER_H

#include "adapters/base/row_queue.h"
#include "monitor/config/config.h"

typedef void RowHandler(void *context, double time, const double *values);

typedef struct {
    RowQueue waiting;   /* pairs of time and value */
    double time, value; /* of its last sample used; the time is NaN before the first */
} Strand;

typedef struct {
    const CheckConfig *config;
    RowHandler *emit;
    void *context;
    Strand *strands;
    double *row;
    size_t waiting;
    double open_time;        /* under `hold`, of the row that may still get values; or NaN */
    double newest;           /* under `hold`, the latest time given; or NaN */
    double longest_interval; /* between two samples of one signal, where rows had to be joined */
} Joiner;

void joiner_init(Joiner *joiner, const CheckConfig *config, size_t limit, RowHandler *emit,
                 void *context);
void joiner_free(Joiner *joiner);

/* Values are finite or absent. False if too many samples wait for a slow signal. */
bool joiner_add(Joiner *joiner, double time, const double *values, bool is_complete);

/* Emits what can be known without more samples, and forgets the rest. */
void joiner_reset(Joiner *joiner);

/* The value `part` of the way from one to the other; for an angle, the short way round. */
double signal_blend(const SkoroSignal *signal, double from, double to, double part);

#endif
