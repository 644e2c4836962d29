/* Each side's runs, from the one being compared to the one being heard, and which belong together.
 * Runs pair by their labels if both have one, or else by their order. */
#ifndef SKORO_COMPARE_RUNS_H
#define SKORO_COMPARE_RUNS_H

#include "deferred_losses.h"
#include "exclusions.h"
#include "monitor/check/coverage/coverage.h"
#include "monitor/check/signals/joiner.h"
#include "monitor/check/storage/backlog.h"

/* What another monitor had heard of a run, up to where this one takes it up. Zero is nothing. */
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
    Span received, joined; /* its first and last point, and row */
    double known_end;      /* of a recording, or NaN */
    uint64_t points;
    JoinStats join_stats;
    bool has_ended; /* the next has begun */
    bool is_over;   /* no more rows will come */
    RunCoverage *coverage;
    InheritedRun inherited;

    bool has_condition;
    bool has_exclusions;          /* that has kept some of it out */
    double condition_known_until; /* the time of its last row or blank */
    Span wanted;                  /* its first and last row that the condition let pass */
    Exclusions exclusions;
    bool defers_losses;
    DeferredLosses deferred;
} Run;

typedef struct Runs Runs;

/* A side holds at most its buffer of rows, and a number of runs to suit. `shelf` is for the
 * reference's rows, and may be null. */
Runs *runs_create(size_t signals, const size_t buffers[2], CoverageTracker *tracker,
                  PagePool *page_pool);
void runs_destroy(Runs *runs);

/* Ends the side's newest run, and adds one. */
Run *runs_begin(Runs *runs, SkoroSide side, const RunStart *start);

/* These are null before a side's first run. */
Run *runs_front(const Runs *runs, SkoroSide side);
Run *runs_newest(const Runs *runs, SkoroSide side);

/* The run after it on its side, or null. */
Run *runs_next(const Run *run);

/* Of the side's newest point, with its epoch; NaN before the first. */
double runs_latest_time(const Runs *runs, SkoroSide side);

bool runs_are_too_many(const Runs *runs, SkoroSide side);

/* Frees the front run or the second, which must have ended. */
void runs_remove(Runs *runs, SkoroSide side, Run *run);

typedef enum {
    FRONT_UNDECIDED,
    FRONT_PAIRED,
    FRONT_SKIPPED, /* the other side has no such run */
    FRONT_TAIL,    /* it is the end of a run that was joined too late to hear it from both sides */
} FrontStatus;

FrontStatus runs_classify_front(const Runs *runs, SkoroSide side);

/* Removes a FRONT_TAIL, which does not count in the order. */
void runs_remove_tail(Runs *runs, SkoroSide side);

/* Queues a row, or a blank if `values` is null, in the side's newest run. False if there is no
 * room; a blank then takes its place, until half the buffer is free again. */
bool runs_hold_row(Runs *runs, SkoroSide side, double time, const double *values);

/* The first row that waits in a run, or null: a time, and values whose first is NaN for a blank. */
const double *runs_first_row(const Run *run);

/* Drops the first row of the side's front run. */
void runs_pop_row(Runs *runs, SkoroSide side);

/* Drops the rows of the side's newest run that come after `time`. */
void runs_drop_after(Runs *runs, SkoroSide side, double time);

size_t runs_held(const Runs *runs, SkoroSide side);

/* A line has been drawn across these lost samples of the side's newest run. */
void runs_add_interpolated_gap(Runs *runs, SkoroSide side, Span gap);

/* The earliest of those that has not been released; NaN if there is none. */
Span runs_first_interpolated_gap(const Run *run);
void runs_pop_interpolated_gap(Runs *runs, SkoroSide side);

/* How many runs the side has had. If its newest `goes_on`, the reader takes the next that begins
 * for that one. */
void runs_serialize(Runs *runs, SkoroSide side, bool newest_continues, SavedState *saved);

/* The times that it has, or is known to have, within its bounds. */
Span run_extent(const Run *run);

/* The same, less the ends that its condition is known to keep out. */
Span run_wanted_extent(const Run *run);

/* What is sent at a rate of its own may stop short of the rest by about one of its steps. */
static const double STEPS_ALLOWED = 1.5;

/* How much that is for this run as a whole. */
double run_step_allowance(const Run *run);

static inline bool run_has_losses(const Run *run)
{
    return run_coverage_losses(run->coverage)->count > 0;
}

#endif
