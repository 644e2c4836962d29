/* Makes whole rows from points that carry only some of the signals. Each signal is its own
 * samples joined by lines, or held, so a row waits until every signal is known at its time. */
#ifndef SKORO_SIGNALS_JOINER_H
#define SKORO_SIGNALS_JOINER_H

#include "monitor/check/storage/state_levels.h"
#include "monitor/timeline/point.h"

typedef struct Joiner Joiner;

/* Null `values` are a blank: some signal has no value there, and no line leads on from the row
 * before. */
typedef void RowHandler(void *context, double time, const double *values);

typedef struct {
    size_t signals;
    const bool *on_change; /* for each; it is read only at creation */
    bool holds;            /* every signal keeps its value until its next sample */
    size_t limit;          /* of the samples of a signal that wait */
    /* Both null, unless the first signals are a check's. States then come as their levels. */
    const CheckConfig *config;
    const StateLevels *state_levels;
    RowHandler *emit;
    void *context;
} JoinerSetup;

Joiner *joiner_create(const JoinerSetup *setup);
void joiner_destroy(Joiner *joiner);

/* The point's values are complete if all are finite numbers. NaN means that the
 * signal has no value from its sample before to its next. False if too many samples waited for a
 * slow signal, and were dropped. */
bool joiner_add(Joiner *joiner, const Point *point, bool is_complete);

void joiner_set_watermark(Joiner *joiner, Watermark watermark);

/* No line will be drawn through this stretch of the signal. `signal` may be the number of signals,
 * for the stream's clock. */
void joiner_cut(Joiner *joiner, size_t signal, double from, double until);

/* Stops waiting for a signal up to this time. */
void joiner_stop_waiting(Joiner *joiner, size_t signal, double time);

/* While a blank is handled: the signal's value there, or NaN if it has none. */
double joiner_value_in_blank(const Joiner *joiner, size_t signal);

Watermark joiner_watermark(const Joiner *joiner);

/* Lowers what is settled to the earliest sample that waits. */
void joiner_lower_watermark(const Joiner *joiner, Watermark *watermark);

/* What joining has shown of a run. */
typedef struct {
    double longest_interval; /* between two samples of one signal, where rows had to be joined */
    size_t shortest_signal;  /* the signal that had values for the shortest time */
} JoinStats;

JoinStats joiner_stats(const Joiner *joiner);

/* Emits what can be known without more samples, and starts afresh. Only what is sent on change
 * keeps its value. */
JoinStats joiner_flush(Joiner *joiner);

/* The value `part` of the way from one to the other; for an angle, the short way round. */
double signal_blend(const SkoroSignal *signal, double from, double to, double fraction);

#endif
