/* Tracks what has become of each second of the system's stream, over all of a check's runs. A
 * second is excluded by the user as it comes, or else is pending until it counts as compared,
 * excluded or lost. Each run does its counting in a RunCoverage, which adds to the tracker's
 * totals.
 *
 * A check can be `ok` only by these totals. The alarms `gap`, `bad_data` and `overrun` are raised
 * only by a loss that is entered here, and clear once enough has been compared beyond it. */
#ifndef SKORO_COVERAGE_COVERAGE_H
#define SKORO_COVERAGE_COVERAGE_H

#include "monitor/check/alarms/clear_policy.h"
#include "monitor/check/alarms/health_alarms.h"
#include "run_coverage.h"

typedef struct CoverageTracker CoverageTracker;

/* The age of pending time is tracked to within a few percent, up to `timeout` seconds. `alarms`
 * must outlive the tracker. */
CoverageTracker *coverage_create(const ClearPolicy *policy, double timeout, HealthAlarms *alarms);
void coverage_destroy(CoverageTracker *tracker);

/* Creates the coverage of a new run. The caller must destroy it before the tracker. */
RunCoverage *coverage_add_run(CoverageTracker *tracker);

/* A position in one side's stream: a run's number, and a time in that run. */
typedef struct {
    uint64_t run;
    double time;
} RunPosition;

typedef struct {
    SkoroSide side;
    AlarmReason reason;
    const char *signal; /* may be null */
    RunPosition end;    /* where the loss ends */
    double noticed_at;  /* the time for the alarm's event, with its epoch */
    bool is_alarming;   /* it raises the alarm; otherwise it only prolongs one that is up */
    const char *message;
} LossEntry;

/* Lists the loss in its run, and raises or prolongs its alarm. `coverage` is null before the side's
 * first run. Other modules call losses_report, and not this. */
void coverage_enter_loss(CoverageTracker *tracker, RunCoverage *coverage, const LossEntry *loss);

/* Whether the loss would raise an alarm, or is the run's first for its reason. If not, its message
 * may be empty. */
bool coverage_needs_message(const CoverageTracker *tracker, const RunCoverage *coverage,
                            const LossEntry *loss);

/* Whether some loss still has its alarm up. */
bool coverage_has_open_loss(const CoverageTracker *tracker);

/* The side has been compared up to `position`, which is `at` with its epoch, in so many `steps`
 * since the check began. Once enough lies beyond its last loss, the alarms for its losses clear. */
void coverage_note_compared(CoverageTracker *tracker, SkoroSide side, RunPosition position,
                            double at, uint64_t steps);

/* Passes the wall clock, by which pending time ages. What the check receives next may have waited
 * in the timeline since `buffering_since`, unless that is NaN. */
void coverage_tick(CoverageTracker *tracker, double now, double buffering_since);

Coverage coverage_total(const CoverageTracker *tracker);

/* By the wall clock, how long the oldest pending time has waited. The last two time tolerances do
 * not count, since the reference may trail by one, and a fault may take another to prove itself. */
double coverage_pending_age(const CoverageTracker *tracker);

/* Whether the time that was counted last was compared, at most `max_age` seconds ago, and no
 * pending time has waited for longer than `timeout`. */
bool coverage_is_up_to_date(const CoverageTracker *tracker, double max_age, double timeout);

/* Saves or restores the totals, and how near the alarms for losses are to clearing. `steps` is as
 * for coverage_note_compared. Pending time is not saved. */
void coverage_serialize(CoverageTracker *tracker, uint64_t steps, SavedState *saved);

#endif
