/* How far a live stream has got, and what has been learnt about it. The timeline owns this state
 * and advances it with each accepted sample. The timestamp classifier and the gap detector only
 * read it, and the reorder buffer only clears `is_ordered`. */
#ifndef SKORO_TIMELINE_STREAM_PROGRESS_H
#define SKORO_TIMELINE_STREAM_PROGRESS_H

#include "cursors.h"

/* A sample with its time of arrival. */
typedef struct Arrival {
    Sample sample;
    double at;                /* on the caller's clock */
    double active_time;       /* the same on a clock that stops while the whole stream is silent */
    uint64_t serial;          /* the order of arrival, over all topics */
    uint64_t last_unreadable; /* the serial of the last unreadable message before it, or 0 */
    struct Arrival *next;     /* the next buffered sample in the same queue, or null */
} Arrival;

/* An earlier run with a label, kept so that its late samples can be recognised. */
typedef struct {
    RunLabel label;
    double epoch;
    double first, last; /* the times of its first and last points, from its own epoch */
} PastRun;

enum { PAST_RUNS = 16 };

typedef struct {
    size_t signals;
    Cursors *cursors;
    TimeBase base;      /* turns a timestamp into a time in the current run */
    uint64_t runs;      /* how many have begun */
    RunLabel label;     /* of the current run */
    PastRun *past_runs; /* a ring of PAST_RUNS; null if the sender does not label its runs */
    bool has_periodic;  /* at least one signal is not sent on change */
    bool has_changes;   /* at least one signal is sent on change */
    bool has_one_topic; /* so one seq counts all the samples */
    /* No signal has been seen to trail another, so order is judged for the stream as a whole. Once
     * this is false, it stays false, and order is judged for each signal. */
    bool is_ordered;
    double watermark; /* no change is expected before this time */
    /* The times on either side of the run's last step that was far longer than usual, or NaN. */
    double jump_from, jump_to;
} StreamProgress;

/* Whether the sample has the current run's label, or no label. */
static inline bool progress_has_label(const StreamProgress *progress, const Sample *sample)
{
    return !sample->run || run_label_equals(sample->run, &progress->label);
}

/* NaN for a sample of another run, and before the first run. */
static inline double progress_time_in_run(const StreamProgress *progress, const Sample *sample)
{
    return progress->runs > 0 && progress_has_label(progress, sample)
               ? timebase_seconds(&progress->base, sample->timestamp)
               : NAN;
}

/* Whether the sample shows how far the whole stream has got. A change does not in an unordered
 * stream, where it may run ahead of the periodic signals. */
static inline bool progress_is_advanced_by(const StreamProgress *progress, const Sample *sample)
{
    return progress->is_ordered || !progress->has_periodic ||
           !cursors_is_change(progress->cursors, sample);
}

/* The cursor whose time the sample must not fall behind. */
static inline const Cursor *progress_order_cursor(const StreamProgress *progress,
                                                  const Sample *sample)
{
    return progress->is_ordered ? cursors_front(progress->cursors)
                                : cursors_of_sample(progress->cursors, sample);
}

/* The cursor whose seq the sample's seq should continue. */
static inline const Cursor *progress_seq_cursor(const StreamProgress *progress,
                                                const Sample *sample)
{
    return progress->has_one_topic ? cursors_front(progress->cursors)
                                   : cursors_of_sample(progress->cursors, sample);
}

#endif
