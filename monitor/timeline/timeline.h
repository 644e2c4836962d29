/* Turns one stream's samples into runs, points and gaps. It stands between the decoder and the
 * checks, and only this folder decides what a live stream's timestamps mean.
 *
 * A routine sample becomes a point at once. Any other goes through the reorder buffer, where it
 * waits until the timestamp classifier can decide. The gap detector then looks for missing samples
 * before it, and the cursors record how far each signal has got. Whether a rejected message was a
 * loss is decided in dropped_samples.h.
 *
 * A timeline belongs to one thread and has no clock: `now` is the caller's, in seconds. */
#ifndef SKORO_TIMELINE_H
#define SKORO_TIMELINE_H

#include "adapters/saved_state.h"
#include "monitor/config/streams.h"
#include "point.h"

typedef struct Timeline Timeline;

/* A run ends where the next begins. A gap is reported just before the point that ends it, or later
 * if only a later sample shows it. `intact` is called when the run's intact span changes.
 * `watermark` is called when time alone has raised the watermark. It and `reject` may be null. */
typedef struct {
    void (*begin_run)(void *context, const RunStart *run);
    void (*gap)(void *context, const Gap *gap);
    void (*point)(void *context, const Point *point);
    void (*watermark)(void *context, Watermark watermark);
    void (*reject)(void *context, RejectCause cause, const char *detail);
    void *context;
    void (*lead_in)(void *context, const Point *point); /* needed only for timeline_add_lead_in */
    void (*intact)(void *context, IntactSpan span);     /* needed only for live samples */
} TimelineListener;

typedef struct {
    const StreamConfig *config;
    size_t signals;
    const bool *on_change; /* for each signal; null if no signal is sent on change */
    bool is_model;         /* the sender may run at any pace, and take steps of any length */
    double min_clock_jump; /* a shorter step never counts as a clock that was set forward */
    TimelineListener listener;
} TimelineSetup;

/* What a stream has delivered so far. The fields that end in `_at` are on the caller's clock, and
 * are NaN until the event has happened. */
typedef struct {
    uint64_t runs, accepted, rejected;
    uint64_t lost; /* samples that seq shows to be missing; counted only with one topic */
    double first_received_at, received_at, rejected_at;
    double advanced_at; /* when a signal's time last rose */
    bool is_periodic;   /* some signal is not sent on change, so silence is a fault */
    RejectCause last_cause;
    const char *last_rejection; /* the detail of the last rejection, or null */
} StreamStats;

/* All that the setup points to must outlive the timeline. */
Timeline *timeline_create(const TimelineSetup *setup);
void timeline_destroy(Timeline *timeline);

/* Takes a sample from a live source. It may be reported at once, later, or as a rejection. */
void timeline_take(Timeline *timeline, const Sample *sample, double now);

/* Counts and reports a message from which no sample could be decoded. */
void timeline_reject(Timeline *timeline, RejectCause cause, const char *detail, double now);

/* Notes that the transport's queue was so full that it may have dropped messages, or, with
 * `has_dropped`, that it did. */
void timeline_note_backlog(Timeline *timeline, bool has_dropped, double now);

/* Notes that nothing could be received for a while after `now`, and that the caller's clock leaves
 * that time out. A long step that follows then counts as a gap. */
void timeline_note_outage(Timeline *timeline, double now);

/* Releases the buffered samples whose timeout is over, and raises the watermark of changes. Call
 * this every few hundredths of a second. */
void timeline_tick(Timeline *timeline, double now);

/* No sample will follow, so this releases the buffered samples without waiting. */
void timeline_finish(Timeline *timeline);

/* These replace timeline_take for a recording or a model, whose rows are already in order. Only a
 * step above `max_gap` is detected as a gap. */
void timeline_begin_run(Timeline *timeline, const RunStart *run);
void timeline_add(Timeline *timeline, double time, const double *values);
void timeline_add_gap(Timeline *timeline, const Gap *gap);

/* How many of these recorded rows would follow with no gap. The caller may pass such rows on
 * itself, as a block, and then tells the time of the last. */
size_t timeline_count_unbroken(const Timeline *timeline, const double *times, const double *values,
                               size_t count);
void timeline_pass(Timeline *timeline, double last, size_t count);

/* Passes on a recorded row from just before the run's trigger. */
void timeline_add_lead_in(Timeline *timeline, double time, const double *values);

const StreamStats *timeline_stats(const Timeline *timeline);

/* The time that a live stream has reached in its run, or NaN before the first sample. */
double timeline_front(const Timeline *timeline);

/* When the oldest sample in the reorder buffer arrived, or NaN. */
double timeline_buffering_since(const Timeline *timeline);

/* Whether the signal has been missing for `stale_after` while the stream went on. If so, `last` is
 * the time of its last sample in this run, epoch included, or NaN. */
bool timeline_signal_is_overdue(const Timeline *timeline, size_t signal, double *last);

/* Whether a sample of the signal has been accepted, in any run. */
bool timeline_has_received(const Timeline *timeline, size_t signal);

/* Writes or reads the timeline's state, without the samples in the reorder buffer. A new timeline
 * that reads the state reports the start of the run that was under way. After that,
 * timeline_repeat_last reports each signal's last sample again. */
void timeline_serialize(Timeline *timeline, SavedState *saved);
void timeline_repeat_last(Timeline *timeline);

#endif
