/* Makes rows from points that carry only some of the signals, as when each signal has its own topic
 * or rate. It is the middle stage of a resampler.
 *
 * Between its samples a signal is interpolated along a line, or held. A row is made at the time of
 * each sample, and waits until every signal is known there: by its next sample or, if it is held,
 * by the watermark. While points carry every signal, they pass straight through.
 *
 * A signal has no value before its first sample, after its last, across a gap or a dropout, or
 * between a valid time and an invalid sample. A row there is partial or blank. */
#ifndef SKORO_SIGNALS_JOINER_H
#define SKORO_SIGNALS_JOINER_H

#include "monitor/check/storage/row_log.h"
#include "monitor/check/storage/state_levels.h"
#include "monitor/timeline/point.h"
#include "rhythm.h"
#include "validity.h"

typedef struct Joiner Joiner;

/* How the joiner treats one of its signals. */
typedef struct {
    bool is_on_change; /* it keeps its value, and its silence means that nothing has changed */
    bool is_discrete;  /* it keeps its value until its next sample, for which rows wait */
    bool is_derived;   /* its times follow those of other signals, so it has no dropouts */
} JoinedSignal;

typedef enum {
    DROPOUT_CERTAIN,  /* a periodic signal stayed away, and then resumed its period */
    DROPOUT_POSSIBLE, /* the signal was periodic on only one side of the step */
    DROPOUT_LATE,     /* a sample came after the rows at its time had been emitted without it */
} DropoutKind;

/* A span in which a signal lacks samples, and which no gap explains. */
typedef struct {
    DropoutKind kind;
    size_t signal;
    Span span;
    double period;
} Dropout;

typedef struct {
    size_t signals;
    const JoinedSignal *traits; /* for each signal; read only at creation */
    bool holds;                 /* every signal keeps its value until its next sample */
    size_t limit;               /* at most this many samples of one signal may wait */
    /* Both are null unless the first signals are those of a check. Their states then come as
     * levels. */
    const CheckConfig *config;
    const StateLevels *state_levels;
    const Validity *validity; /* null if every sample is valid */
    DropoutLimits dropout_limits;
    bool may_vary_step; /* a line is drawn across a dropout that is only possible */
    RowHandler *emit;   /* receives whole, partial and blank rows, and their values even if blank */
    void (*report_dropout)(void *context, const Dropout *dropout);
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

/* The signal has a gap or a dropout that ends at this time. Where all the periodic signals have
 * one, those that are sent on change have no value either. */
void joiner_note_gap(Joiner *joiner, size_t signal, double until);

/* Stops waiting for a signal up to this time, so the rows until then lack it. */
void joiner_stop_waiting(Joiner *joiner, size_t signal, double time);

Watermark joiner_watermark(const Joiner *joiner);

/* Lowers the watermark to the earliest sample that waits. */
void joiner_lower_watermark(const Joiner *joiner, Watermark *watermark);

/* When a signal has had values in the current run, and the longest step between two of them. The
 * span is empty if it has had none. */
typedef struct {
    Span span;
    double longest_step;
} SignalPresence;

static const SignalPresence NO_SIGNAL_PRESENCE = {{INFINITY, -INFINITY}, 0};

/* Emits a row for every sample that waits, without the signals that it waits for. Fills in each
 * signal's presence, unless `presence` is null. */
void joiner_drain(Joiner *joiner, SignalPresence *presence);

/* Drops all that waits, and starts afresh. Only what is sent on change keeps its value. */
void joiner_reset(Joiner *joiner);

/* The value that lies this fraction of the way from one value to the other. An angle goes the short
 * way round. */
double signal_blend(const SkoroSignal *signal, double from, double to, double fraction);

#endif
