/* Turns one side's points into the rows of one check. It picks the check's signals from the
 * stream's columns or computes them (derived_signal.h), turns states into levels, joins the signals
 * into rows (joiner.h), and passes on the rows that the check wants (gate.h).
 *
 * A check that needs no derived signal or gate has none. Times are the run's own. */
#ifndef SKORO_SIGNALS_RESAMPLER_H
#define SKORO_SIGNALS_RESAMPLER_H

#include "gate.h"
#include "monitor/binding/check_inputs.h"
#include "monitor/config/streams.h"

typedef struct Resampler Resampler;

/* A sample that cannot be compared, and so leaves its signal without a value. */
typedef struct {
    size_t signal;     /* an index into the CheckInputs */
    const char *input; /* the name of a formula's input, if that is what is bad; or null */
    double time, value;
    bool follows_bad_value; /* the signal's sample before it was bad too */
} BadValue;

/* All that this points to must outlive the resampler. Both sides share the state levels. */
typedef struct {
    const CheckConfig *config;
    const CheckInputs *inputs;
    StateLevels *state_levels;
    const StreamConfig *stream;
    SkoroSide side;
    size_t limit; /* at most this many samples of one signal may wait */
    RowHandler *emit;
    ExclusionHandler *exclude;
    void (*refuse)(void *context, const BadValue *bad); /* may be null */
    /* The dropout's `signal` is an index into the CheckInputs, and `input` names the stream's
     * signal. May be null. */
    void (*report_dropout)(void *context, const Dropout *dropout, const char *input);
    /* The resampler calls this when a number shows that the signal's texts were not states. It may
     * be null. */
    void (*refute_states)(void *context, size_t signal);
    void *context;
} ResamplerSetup;

Resampler *resampler_create(const ResamplerSetup *setup);
void resampler_destroy(Resampler *resampler);

/* Call this before a run's first point, whose time is `first`. Returns the check's `from` and
 * `until` in the run's own times. `follows_loss` is as for gate_begin. */
Span resampler_begin_run(Resampler *resampler, double epoch, double first, bool follows_loss);

/* Returns false if too many samples waited for a slow signal, and were dropped. */
bool resampler_add(Resampler *resampler, const Point *point);

/* Most points are rows as they are, apart from the choice of columns, and can pass in blocks. This
 * returns how many of the first `count` can, and writes their values to `rows`. */
size_t resampler_count_passing(const Resampler *resampler, const PointBlock *points, size_t count,
                               double *rows);

/* Takes at least one of those, but leaves it to the caller to emit them, as whole rows. */
void resampler_pass(Resampler *resampler, SkoroTrace rows, Watermark watermark);

/* Takes a point from just before the run's trigger, whose rows can only be context. */
void resampler_add_lead_in(Resampler *resampler, const Point *point);

void resampler_set_watermark(Resampler *resampler, Watermark watermark);

/* No line will be drawn across the gap, in the signals that it concerns. */
void resampler_cut(Resampler *resampler, const Gap *gap);

/* Erases the levels of a signal that turns out to hold numbers, in the rows not yet emitted.
 * Returns the signal's last text, with a time of NaN if that came in an earlier run. If the signal
 * has had no text, the returned value is not a state. */
BadValue resampler_erase_states(Resampler *resampler, size_t signal);

/* Stops waiting for one input of one of the check's signals, up to this time. */
void resampler_stop_waiting(Resampler *resampler, size_t signal, size_t input, double time);

/* Stops waiting for later samples, and emits a row for each sample so far. Fills in the presence of
 * each of the CheckInputs, unless `presence` is null. */
void resampler_drain(Resampler *resampler, SignalPresence *presence);

/* The same, and then starts afresh. */
void resampler_flush(Resampler *resampler, SignalPresence *presence);

/* Whether the gap concerns a signal that the check reads, within its bounds. */
bool resampler_reads_gap(const Resampler *resampler, const Gap *gap);

/* Whether the rows have passed `until`. */
bool resampler_is_over(const Resampler *resampler);

#endif
