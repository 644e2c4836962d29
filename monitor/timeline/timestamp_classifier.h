/* What a stamp means, by what the stream does next. This module keeps no state: it reads where the
 * stream stands and which samples have come since, and says what to do with one of them. */
#ifndef SKORO_TIMELINE_TIMESTAMP_CLASSIFIER_H
#define SKORO_TIMELINE_TIMESTAMP_CLASSIFIER_H

#include "cursors.h"

/* A sample as it came. Those that wait are linked in their order of arrival. */
typedef struct Arrival {
    Sample sample;
    double at, active_time; /* by the wall clock; and by one that stands still while the stream is
                               silent */
    uint64_t serial;
    struct Arrival *next;
} Arrival;

typedef struct {
    RunLabel label;
    double epoch, first, last;
} PastRun;

enum { PAST_RUNS = 16 };

/* Where a stream stands. */
typedef struct {
    size_t signals;
    Cursors *cursors;
    TimeBase base;
    uint64_t runs; /* that have begun */
    RunLabel label;
    PastRun *past_runs;        /* a ring of PAST_RUNS; null without labels */
    bool has_periodic;         /* some signal is not sent on change */
    bool has_changes;          /* some signal is */
    bool has_one_topic;        /* so one seq counts all its samples */
    bool is_ordered;           /* no signal has been seen to trail another */
    double watermark;          /* a change before this time comes too late */
    double jump_from, jump_to; /* of the run's last step that was far longer than usual; or NaN */
} StreamProgress;

typedef enum {
    TIMESTAMP_UNDECIDED,
    TIMESTAMP_ACCEPTED,
    TIMESTAMP_BEGINS_RUN,
    TIMESTAMP_SETS_BACK,   /* the run goes on, from an earlier time */
    TIMESTAMP_UNDOES_JUMP, /* it goes on from before its last leap, which was wrong */
    TIMESTAMP_LATE,
    TIMESTAMP_REPEATED,
    TIMESTAMP_WILD,
} TimestampClass;

/* `has_stalled` says that nothing more is to be waited for. Only a stamp that is too far off to
 * share a clock with the rest stays in doubt even then. */
TimestampClass timestamp_classify(const StreamProgress *progress, const Arrival *arrival,
                                  bool has_stalled);

/* Whether the sample has the present run's label, or there are no labels. */
bool progress_has_label(const StreamProgress *progress, const Sample *sample);

/* Whether the sample says how far the stream has got. A change does not, where it may run ahead of
 * the periodic signals. */
static inline bool progress_is_advanced_by(const StreamProgress *progress, const Sample *sample)
{
    return progress->is_ordered || !progress->has_periodic ||
           !cursors_is_change(progress->cursors, sample);
}

/* The cursor that a sample must not fall behind. */
const Cursor *progress_order_cursor(const StreamProgress *progress, const Sample *sample);

/* The cursor whose seq the sample's follows on. */
const Cursor *progress_seq_cursor(const StreamProgress *progress, const Sample *sample);

#endif
