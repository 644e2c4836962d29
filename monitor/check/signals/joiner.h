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

#include "joiner_setup.h"
#include "monitor/timeline/point.h"

typedef struct Joiner Joiner;

Joiner *joiner_create(const JoinerSetup *setup);
void joiner_destroy(Joiner *joiner);

/* `is_complete` promises that all the point's values are finite numbers. A NaN means that the
 * signal has no value from its sample before to its next. Returns false if too many samples waited
 * for a slow signal, and were dropped. */
bool joiner_add(Joiner *joiner, const Point *point, bool is_complete);

/* How many complete points at these times would be rows as they are, one after the other. */
size_t joiner_count_passing(const Joiner *joiner, const double *times, size_t count);

/* Takes at least one of those, but leaves it to the caller to emit them. */
void joiner_pass(Joiner *joiner, SkoroTrace rows, Watermark watermark);

/* Emits the rows that the watermark makes known. */
void joiner_set_watermark(Joiner *joiner, Watermark watermark);

/* No line will be drawn through this span of the signal. A `signal` equal to the number of signals
 * stands for the stream's clock. */
void joiner_cut(Joiner *joiner, size_t signal, double from, double until);

/* The signal has a gap or a dropout that ends at this time. Where all the periodic signals have
 * one, those that are sent on change have no value either. */
void joiner_note_gap(Joiner *joiner, size_t signal, double until);

/* Removes the values of the signal's samples so far, so that no later row uses them. */
void joiner_erase(Joiner *joiner, size_t signal);

/* Stops waiting for a signal up to this time, so the rows until then lack it. */
void joiner_stop_waiting(Joiner *joiner, size_t signal, double time);

Watermark joiner_watermark(const Joiner *joiner);

/* Lowers the watermark to the earliest sample that waits. */
void joiner_lower_watermark(const Joiner *joiner, Watermark *watermark);

/* Emits a row for every sample that waits, without the signals that it waits for. Fills in each
 * signal's presence, unless `presence` is null. */
void joiner_drain(Joiner *joiner, SignalPresence *presence);

/* Drops all that waits, and starts afresh. Only what is sent on change keeps its value. */
void joiner_reset(Joiner *joiner);

/* The value that lies this fraction of the way from one value to the other. An angle goes the short
 * way round. */
double signal_blend(const SkoroSignal *signal, double from, double to, double fraction);

#endif
