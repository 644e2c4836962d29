/* What has become of each second of the system's stream: it is excluded by the user as it comes, or
 * else pending until it is booked as compared or as lost. A check's state is read from here,
 * and only a loss that is entered here raises `gap`, `bad_data` or `overrun`. */
#ifndef SKORO_COVERAGE_COVERAGE_H
#define SKORO_COVERAGE_COVERAGE_H

#include "monitor/check/alarms/clear_policy.h"
#include "monitor/check/alarms/health_alarms.h"
#include "run_coverage.h"

typedef struct CoverageTracker CoverageTracker;

/* Ages up to `patience` are kept to a few percent. `alarms` must outlive the ledger. */
CoverageTracker *coverage_create(const ClearPolicy *policy, double timeout, HealthAlarms *alarms);
void coverage_destroy(CoverageTracker *tracker);

/* For a new run. It is the caller's to destroy, before the ledger. */
RunCoverage *coverage_add_run(CoverageTracker *tracker);

/* A place in one side's stream. */
typedef struct {
    uint64_t run;
    double time;
} RunPosition;

typedef struct {
    SkoroSide side;
    AlarmReason reason;
    const char *signal; /* may be null */
    RunPosition end;
    double noticed_at; /* with its epoch */
    bool is_alarming;  /* it raises an alarm; any other only keeps one up */
    const char *message;
} LossEntry;

/* `account` is null before the side's first run. */
void coverage_enter_loss(CoverageTracker *tracker, RunCoverage *coverage, const LossEntry *loss);

/* Whether the loss would be told to anyone. If not, its message may be empty. */
bool coverage_needs_message(const CoverageTracker *tracker, const RunCoverage *coverage,
                            const LossEntry *loss);

/* Whether some loss still has its alarm up. */
bool coverage_has_open_loss(const CoverageTracker *tracker);

/* The side has been compared up to `position`, which is `at` with its epoch, in so many `steps`
 * since the check began. Once enough lies beyond its last loss, the alarms for its losses clear. */
void coverage_note_compared(CoverageTracker *tracker, SkoroSide side, RunPosition position,
                            double at, uint64_t steps);

/* Tells the ledger the wall clock, by which it ages what is pending. What it receives next may have
 * been in doubt since `doubting_since`, unless that is NaN. */
void coverage_tick(CoverageTracker *tracker, double now, double buffering_since);

Coverage coverage_total(const CoverageTracker *tracker);

/* By the wall clock, how long the oldest of what is pending has waited. The last slack does not
 * count, since the reference need not reach further than that. */
double coverage_pending_age(const CoverageTracker *tracker);

/* Whether its last booking was a comparison, made within `recently`, and nothing has waited for as
 * long as `patience`. */
bool coverage_is_up_to_date(const CoverageTracker *tracker, double max_age, double timeout);

/* Its totals, and how far its last losses have healed; `steps` is as for coverage_note_compared.
 * What is pending stays its own. */
void coverage_serialize(CoverageTracker *tracker, uint64_t steps, SavedState *saved);

#endif
