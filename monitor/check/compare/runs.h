/* Each side's queue of runs, with the rows that wait in them. The front run is the one being
 * compared or next to be, and the newest is the one being received. A side may be many runs ahead
 * of the other.
 *
 * This module also says which runs belong together. They pair by their labels if both have one, and
 * otherwise by their order. */
#ifndef SKORO_COMPARE_RUNS_H
#define SKORO_COMPARE_RUNS_H

#include "deferred_losses.h"
#include "dropouts.h"
#include "monitor/check/coverage/coverage.h"
#include "monitor/check/signals/joiner.h"
#include "monitor/check/storage/backlog.h"
#include "monitor/check/storage/exclusions.h"

/* What another monitor had received of a run, up to where this one took it over. The fields are
 * those of Run. Zero means that nothing was inherited. */
typedef struct {
    uint64_t points;
    Span received, joined, wanted;
    bool has_exclusions;
} InheritedRun;

/* What is known of one side's run. Times count from `epoch`. */
typedef struct {
    RunLabel label;
    uint64_t number; /* from 1, on its own side */
    double epoch;
    Span bounds;           /* the check's `from` and `until` */
    Span received, joined; /* from its first point to its last, and the same for rows */
    double known_end;      /* of a recording, or NaN */
    IntactSpan intact;     /* an end becomes infinite once its loss has been reported */
    uint64_t points;
    SignalPresence
        *presence; /* of each signal, and then of the condition; filled in when rows are drained */
    double waited; /* the seconds that were received before the trigger */
    bool is_under_way; /* seq suggests that it began before its first point */
    bool has_ended;    /* the side's next run has begun, or the input has ended */
    bool is_over;      /* no more rows will come: it has ended, or passed `until` */
    RunCoverage *coverage;
    InheritedRun inherited;

    bool has_condition;           /* its own side has a `when` */
    bool has_exclusions;          /* the condition has excluded some of the run */
    double condition_known_until; /* the time of its last row or blank */
    Span wanted;                  /* from the first row to the last at which the condition held */
    Exclusions exclusions;
    bool defers_losses; /* either side has a `when` */
    DeferredLosses deferred;
    Dropouts dropouts;
} Run;

typedef struct Runs Runs;

/* A side holds at most its buffer of rows, and a number of runs in proportion to that. `page_pool`
 * is for the reference's rows, and may be null. */
Runs *runs_create(size_t signals, const size_t buffers[2], CoverageTracker *tracker,
                  PagePool *page_pool);
void runs_destroy(Runs *runs);

/* Ends the side's newest run, and adds a new one. */
Run *runs_begin(Runs *runs, SkoroSide side, const RunStart *start);

/* These are null before a side's first run. */
Run *runs_front(const Runs *runs, SkoroSide side);
Run *runs_newest(const Runs *runs, SkoroSide side);

/* The next run on the same side, or null. */
Run *runs_next(const Run *run);

/* The time of the side's newest point, with its epoch; NaN before the run's first point. */
double runs_latest_time(const Runs *runs, SkoroSide side);

bool runs_are_too_many(const Runs *runs, SkoroSide side);

/* Frees the front run or the second, which must have ended. */
void runs_remove(Runs *runs, SkoroSide side, Run *run);

typedef enum {
    FRONT_UNDECIDED, /* more input is needed */
    FRONT_PAIRED,    /* the two front runs belong together */
    FRONT_SKIPPED,   /* the other side has no such run */
    FRONT_TAIL,      /* the monitor started so late in this run that only one side still sent it */
} FrontStatus;

FrontStatus runs_classify_front(const Runs *runs, SkoroSide side);

/* Removes a FRONT_TAIL, which does not count in the order. */
void runs_remove_tail(Runs *runs, SkoroSide side);

/* Queues a row in the side's newest run. Returns false if there is no room. The row then becomes a
 * blank, and so do all until half the buffer is free again. */
bool runs_hold_row(Runs *runs, SkoroSide side, double time, const double *values, RowKind kind);

/* The layout of a row that waits. Its RowKind is stored as a number. */
enum { HELD_TIME, HELD_KIND, HELD_VALUES };

/* The first row that waits in a run, or null. */
const double *runs_first_row(const Run *run);

static inline RowKind held_row_kind(const double *row)
{
    return (RowKind)row[HELD_KIND];
}

/* Drops the first row of the side's front run. */
void runs_pop_row(Runs *runs, SkoroSide side);

/* Drops the rows of the side's newest run that come after `time`. */
void runs_drop_after(Runs *runs, SkoroSide side, double time);

/* Removes the signal from the rows that wait in all the side's runs. */
void runs_erase(Runs *runs, SkoroSide side, size_t signal);

/* How many rows wait, in all the side's runs. */
size_t runs_held(const Runs *runs, SkoroSide side);

/* Notes an interpolated gap in the side's newest run. */
void runs_add_interpolated_gap(Runs *runs, SkoroSide side, Span gap);

/* The run's earliest interpolated gap that has not been popped; NaN if there is none. */
Span runs_first_interpolated_gap(const Run *run);
void runs_pop_interpolated_gap(Runs *runs, SkoroSide side);

/* Saves or restores how many runs the side has had. If `newest_continues`, the next run that begins
 * in the successor continues the newest, and inherits from it. */
void runs_serialize(Runs *runs, SkoroSide side, bool newest_continues, SavedState *saved);

/* The times that the run has, or is known to have, within its bounds. */
Span run_extent(const Run *run);

/* The same, without the ends that its condition is known to exclude. */
Span run_wanted_extent(const Run *run);

/* A stream or a signal that has a rate of its own may stop short of the others by this many of its
 * steps. */
static const double STEPS_ALLOWED = 1.5;

/* That allowance in seconds, for the run's mean step or its slowest signal. */
double run_step_allowance(const Run *run);

/* The same for one signal, or for the condition. */
double run_signal_allowance(const Run *run, size_t signal);

/* Returns the length of the longer run, from its first received sample to its last. */
static inline double runs_longer_length(const Run *a, const Run *b)
{
    return fmax(a->received.until - a->received.from, b->received.until - b->received.from);
}

static inline bool run_has_losses(const Run *run)
{
    return run_coverage_losses(run->coverage)->count > 0;
}

#endif
