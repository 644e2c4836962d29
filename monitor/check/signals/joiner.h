/* Makes whole rows from points that carry only some of the signals, as when each signal has its own
 * topic or rate. It is the middle stage of a resampler.
 *
 * Between its samples a signal is interpolated along a line, or held. A row is made at the time of
 * each sample, and waits until every signal is known there: by its next sample or, if it is held,
 * by the watermark. While points carry every signal, they pass straight through. */
#ifndef SKORO_SIGNALS_JOINER_H
#define SKORO_SIGNALS_JOINER_H

#include "monitor/check/storage/state_levels.h"
#include "monitor/timeline/point.h"

typedef struct Joiner Joiner;

/* Receives a row, or a blank if `values` is null. At a blank some signal has no value, so no line
 * leads from the row before it to the row after. */
typedef void RowHandler(void *context, double time, const double *values);

typedef struct {
    size_t signals;
    const bool *on_change; /* for each signal; read only at creation */
    bool holds;            /* every signal keeps its value until its next sample */
    size_t limit;          /* at most this many samples of one signal may wait */
    /* Both are null unless the first signals are those of a check. Their states then come as
     * levels. */
    const CheckConfig *config;
    const StateLevels *state_levels;
    RowHandler *emit;
    void *context;
} JoinerSetup;

Joiner *joiner_create(const JoinerSetup *setup);
void joiner_destroy(Joiner *joiner);

/* `is_complete` promises that all the point's values are finite numbers. A NaN means that the
 * signal has no value from its sample before to its next. Returns false if too many samples waited
 * for a slow signal, and were dropped. */
bool joiner_add(Joiner *joiner, const Point *point, bool is_complete);

/* Emits the rows that the watermark makes known. */
void joiner_set_watermark(Joiner *joiner, Watermark watermark);

/* No line will be drawn through this span of the signal. A `signal` equal to the number of signals
 * stands for the stream's clock. */
void joiner_cut(Joiner *joiner, size_t signal, double from, double until);

/* Stops waiting for a signal up to this time, so the rows that need it become blanks. */
void joiner_stop_waiting(Joiner *joiner, size_t signal, double time);

/* Valid only while a blank is being handled: the signal's value there, or NaN if it has none. */
double joiner_value_in_blank(const Joiner *joiner, size_t signal);

Watermark joiner_watermark(const Joiner *joiner);

/* Lowers the watermark to the earliest sample that waits. */
void joiner_lower_watermark(const Joiner *joiner, Watermark *watermark);

/* What the joiner has learned about the current run. */
typedef struct {
    double longest_interval; /* between two samples of one signal, where rows had to be joined */
    size_t shortest_signal;  /* the signal that had values for the shortest time */
} JoinStats;

JoinStats joiner_stats(const Joiner *joiner);

/* Emits what can be known without more samples, and starts afresh. Only what is sent on change
 * keeps its value. */
JoinStats joiner_flush(Joiner *joiner);

/* The value that lies this fraction of the way from one value to the other. An angle goes the short
 * way round. */
double signal_blend(const SkoroSignal *signal, double from, double to, double fraction);

#endif
