/* One stream's raw samples, turned into runs, points and holes. It alone decides what a stamp
 * means, and nothing after it guesses. It has no clock: `now` is the caller's, in seconds. */
#ifndef SKORO_TIMELINE_H
#define SKORO_TIMELINE_H

#include "adapters/saved_state.h"
#include "monitor/config/streams.h"
#include "point.h"

typedef struct Timeline Timeline;

/* A run ends where the next begins. A hole comes just before the point that ends it. */
typedef struct {
    void (*begin_run)(void *context, const RunStart *run);
    void (*gap)(void *context, const Gap *gap);
    void (*point)(void *context, const Point *point);
    void (*watermark)(void *context,
                      Watermark watermark); /* time alone has moved it on; may be null */
    void (*reject)(void *context, RejectCause cause, const char *detail); /* may be null */
    void *context;
} TimelineListener;

typedef struct {
    const StreamConfig *config;
    size_t signals;
    const bool *on_change; /* for each signal; null if none is */
    bool is_model;         /* it may run at any pace, and take any step */
    double min_clock_jump; /* a shorter step is never a clock that was set forward */
    TimelineListener listener;
} TimelineSetup;

/* What has been heard of a stream. Moments are NaN until they have happened. */
typedef struct {
    uint64_t runs, accepted, rejected, lost;
    double first_received_at, received_at, advanced_at, rejected_at;
    bool is_periodic; /* some signal is not sent on change, so silence is a fault */
    RejectCause last_cause;
    const char *last_rejection; /* null if there was none */
} StreamStats;

/* All that the setup points to must outlive the timeline. */
Timeline *timeline_create(const TimelineSetup *setup);
void timeline_destroy(Timeline *timeline);

/* A sample from a live source. It may come out later, or not at all. */
void timeline_take(Timeline *timeline, const Sample *sample, double now);

/* A message that gave no sample. */
void timeline_reject(Timeline *timeline, RejectCause cause, const char *detail, double now);

/* The transport had so much waiting that messages may have been dropped, or surely were. */
void timeline_note_backlog(Timeline *timeline, bool has_dropped, double now);

/* Nothing could be received for a while after `now`, which the clock leaves out. So a long step
 * that follows is a hole. */
void timeline_note_outage(Timeline *timeline, double now);

/* Settles what time alone settles. Call it every few hundredths of a second. */
void timeline_tick(Timeline *timeline, double now);

/* No sample will follow, so nothing is waited for. */
void timeline_finish(Timeline *timeline);

/* For a recording or a model, whose rows are in order, in place of timeline_take. */
void timeline_begin_run(Timeline *timeline, const RunStart *run);
void timeline_add(Timeline *timeline, double time, const double *values);
void timeline_add_gap(Timeline *timeline, const Gap *gap);

const StreamStats *timeline_stats(const Timeline *timeline);

/* How far its run has got; NaN before the first sample. */
double timeline_front(const Timeline *timeline);

/* When the oldest sample came that is still in doubt; or NaN. */
double timeline_buffering_since(const Timeline *timeline);

/* Whether the signal has stayed away for `stale_after` while the stream went on. If so, `last` is
 * the time at which it last came in this run, epoch included, or NaN. */
bool timeline_signal_is_overdue(const Timeline *timeline, size_t signal, double *last);

bool timeline_has_received(const Timeline *timeline, size_t signal);

/* Where it stands, less the samples that are in doubt. A new timeline that reads this begins the
 * run that was under way. timeline_repeat_last then gives it each signal's last sample again. */
void timeline_serialize(Timeline *timeline, SavedState *saved);
void timeline_repeat_last(Timeline *timeline);

#endif
