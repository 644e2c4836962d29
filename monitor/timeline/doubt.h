/* What a stamp means, by what the stream does next. This module keeps no state: it reads where the
 * stream stands and which samples have come since, and says what to do with one of them. */
#ifndef SKORO_DOUBT_H
#define SKORO_DOUBT_H

#include "cursors.h"

/* A sample as it came. Those that wait are linked in their order of arrival. */
typedef struct Arrival {
    Sample sample;
    double at,
        busy; /* by the wall clock; and by one that stands still while the stream is silent */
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
    PastRun *past;             /* a ring of PAST_RUNS; null without labels */
    bool has_periodic;         /* some signal is not sent on change */
    bool has_changes;          /* some signal is */
    bool is_one_topic;         /* so one seq counts all its samples */
    bool is_ordered;           /* no signal has been seen to trail another */
    double settled;            /* a change before this time comes too late */
    double leap_from, leap_to; /* of the run's last step that was far longer than usual; or NaN */
} Standing;

typedef enum {
    FATE_IN_DOUBT,
    FATE_TAKEN,
    FATE_BEGINS_RUN,
    FATE_SETS_BACK, /* the run goes on, from an earlier time */
    FATE_RETRACTS,  /* it goes on from before its last leap, which was wrong */
    FATE_LATE,
    FATE_REPEATED,
    FATE_WILD,
} Fate;

/* `has_stalled` says that nothing more is to be waited for. Only a stamp that is too far off to
 * share a clock with the rest stays in doubt even then. */
Fate doubt_settle(const Standing *standing, const Arrival *arrival, bool has_stalled);

/* Whether the sample has the present run's label, or there are no labels. */
bool doubt_has_label(const Standing *standing, const Sample *sample);

/* Whether the sample says how far the stream has got. A change does not, where it may run ahead of
 * the periodic signals. */
static inline bool doubt_sets_pace(const Standing *standing, const Sample *sample)
{
    return standing->is_ordered || !standing->has_periodic ||
           !cursors_only_change(standing->cursors, sample);
}

/* The cursor that a sample must not fall behind. */
const Cursor *doubt_bound(const Standing *standing, const Sample *sample);

/* The cursor whose seq the sample's follows on. */
const Cursor *doubt_seq_cursor(const Standing *standing, const Sample *sample);

#endif
