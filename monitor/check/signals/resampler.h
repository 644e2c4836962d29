/* One side's way into one check: picks its signals from the stream's or computes them, joins them
 * into rows, and passes on those that the check wants. */
#ifndef SKORO_SIGNALS_RESAMPLER_H
#define SKORO_SIGNALS_RESAMPLER_H

#include "gate.h"
#include "monitor/binding/check_inputs.h"

typedef struct Resampler Resampler;

/* A sample that cannot be compared, and so leaves a blank. */
typedef struct {
    size_t signal;     /* of the recipe */
    const char *input; /* null unless it is a formula's input that is bad */
    double time, value;
    bool follows_bad_value; /* the signal's sample before it was bad too */
} BadValue;

/* All that it points to must outlive the rows. Both sides share the book. */
typedef struct {
    const CheckConfig *config;
    const CheckInputs *inputs;
    StateLevels *state_levels;
    size_t limit; /* of the samples of a signal that wait */
    RowHandler *emit;
    ExclusionHandler *exclude;
    void (*refuse)(void *context, const BadValue *bad); /* may be null */
    void *context;
} ResamplerSetup;

Resampler *resampler_create(const ResamplerSetup *setup);
void resampler_destroy(Resampler *resampler);

/* Before a run's first point, at `first`. Returns the check's bounds in the run's own times. */
Span resampler_begin_run(Resampler *resampler, double epoch, double first, bool follows_loss);

/* False if too many samples waited for a slow signal, and were dropped. */
bool resampler_add(Resampler *resampler, const Point *point);
void resampler_set_watermark(Resampler *resampler, Watermark watermark);
void resampler_cut(Resampler *resampler, const Gap *gap);

/* Stops waiting for an input of one of the recipe's signals, up to this time. */
void resampler_stop_waiting(Resampler *resampler, size_t signal, size_t input, double time);

/* The stream has gone silent, so what is smoothed waits no longer for the samples after it. */
JoinStats resampler_pause(Resampler *resampler);

/* Emits what can be known without more samples, and starts afresh. */
JoinStats resampler_flush(Resampler *resampler);

/* Whether the hole is in anything that the check reads. */
bool resampler_reads_gap(const Resampler *resampler, const Gap *gap);

/* Whether the rows have passed `until`. */
bool resampler_is_over(const Resampler *resampler);

#endif
