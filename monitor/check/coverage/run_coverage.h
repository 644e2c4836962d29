/* One run's page in the ledger: what has become of each of its seconds, and why some were lost.
 * A run of the reference has only the reasons. Times are the run's own. */
#ifndef SKORO_COVERAGE_RUN_COVERAGE_H
#define SKORO_COVERAGE_RUN_COVERAGE_H

#include "adapters/event.h"
#include "monitor/check/storage/span.h"

/* The stretches of a run that were not compared. */

enum { MAX_LOST_SPANS = 16 };

/* In order of time, and apart. Zero is a valid empty one. */
typedef struct {
    LostSpan items[MAX_LOST_SPANS];
    size_t count;
} LostTime;

/* Returns the seconds that were not in it yet. Stretches that touch become one; so do the first
 * two, when there is no more room. */
double lost_time_add(LostTime *lost, Span span, LossCause cause);

/* What all the accounts of a check add up to. */
typedef struct {
    Coverage sums;
    double excluded_from_pending; /* of what is excluded, the seconds that were pending first */
    bool is_comparing;            /* the last booking was a comparison */
    bool has_compared_lately;     /* an account sets it, and its owner may reset it */
} CoverageTotals;

typedef struct RunCoverage RunCoverage;

/* The balance must outlive it. */
RunCoverage *run_coverage_create(CoverageTotals *totals);
void run_coverage_destroy(RunCoverage *coverage);

/* At the run's first point. What lies outside the bounds is excluded. */
void run_coverage_open(RunCoverage *coverage, Span bounds, double first);

/* The stream has got as far as `time`. */
void run_coverage_receive(RunCoverage *coverage, double time);

/* A topic that trails shows that the run began at `from`, and not only at `until`. */
void run_coverage_receive_earlier(RunCoverage *coverage, double from, double until);

/* Its clock was set back to `until`, and what it had stamped after `from` was never there. */
void run_coverage_set_clock_back(RunCoverage *coverage, double from, double until);

/* Rows begin again at `time`, which after a set-back may have been booked before. */
void run_coverage_resume(RunCoverage *coverage, double time);

/* These book what is pending before `until`. A span that they return is what they booked. */
void run_coverage_compare(RunCoverage *coverage, double until);
Span run_coverage_lose(RunCoverage *coverage, double until, LossCause cause);
Span run_coverage_exclude(RunCoverage *coverage, double until);

/* So many seconds before the run's origin were dropped. */
void run_coverage_skip(RunCoverage *coverage, double seconds);

/* The run's free end: all that is pending counts as compared, though nothing new has been. */
void run_coverage_accept_rest(RunCoverage *coverage);

/* What was compared in this span turns out to prove nothing. */
Span run_coverage_revoke(RunCoverage *coverage, Span span, LossCause cause);

/* Keeps the first few. */
void run_coverage_list_loss(RunCoverage *coverage, AlarmReason reason, const char *message);

bool run_coverage_has_listed(const RunCoverage *coverage, AlarmReason reason);

/* What has been stated, in words. */
const Names *run_coverage_losses(const RunCoverage *coverage);

/* From the end of what is booked to the end of what has been received. */
Span run_coverage_pending(const RunCoverage *coverage);

Coverage run_coverage_total(const RunCoverage *coverage);
const LostTime *run_coverage_lost_time(const RunCoverage *coverage);

/* What it has lost, and why. Reading leaves the balance as it is. */
void run_coverage_serialize(RunCoverage *coverage, SavedState *saved);

#endif
