/* What has become of each second of one run, and which spans were lost and why. Time enters as
 * pending when it is received, and is then counted, in order, as compared, excluded or lost. Every
 * change is also added to the check's totals.
 *
 * Only the system's time is counted. A run of the reference has just the list of its losses. Times
 * are the run's own. */
#ifndef SKORO_COVERAGE_RUN_COVERAGE_H
#define SKORO_COVERAGE_RUN_COVERAGE_H

#include "adapters/event.h"
#include "monitor/check/storage/span.h"

enum { MAX_LOST_SPANS = 16 };

/* The lost spans of a run, in order of time and apart. Zero is a valid empty list. */
typedef struct {
    LostSpan items[MAX_LOST_SPANS];
    size_t count;
} LostTime;

/* Adds a span, and returns how many of its seconds were not in the list yet. Spans that touch are
 * merged, and so are the first two when the list is full. */
double lost_time_add(LostTime *lost, Span span, LossCause cause);

/* What all the runs of a check add up to. */
typedef struct {
    Coverage sums;
    double excluded_from_pending; /* the excluded seconds that were pending first */
    bool is_comparing;            /* the time that was counted last was compared */
    bool has_compared_lately;     /* a run sets it, and the tracker resets it on each tick */
} CoverageTotals;

typedef struct RunCoverage RunCoverage;

/* The totals must outlive the result. */
RunCoverage *run_coverage_create(CoverageTotals *totals);
void run_coverage_destroy(RunCoverage *coverage);

/* Call this at the run's first point. Time outside the bounds is excluded. */
void run_coverage_open(RunCoverage *coverage, Span bounds, double first);

/* The stream has got as far as `time`, so the time up to there becomes pending. */
void run_coverage_receive(RunCoverage *coverage, double time);

/* A topic that trails shows that the run began at `from`, and not only at `until`. */
void run_coverage_receive_earlier(RunCoverage *coverage, double from, double until);

/* The clock was set back to `until`, and the time after `from` is void. */
void run_coverage_set_clock_back(RunCoverage *coverage, double from, double until);

/* Rows begin again at `time`. If the clock was set back, that time may have been counted before. */
void run_coverage_resume(RunCoverage *coverage, double time);

/* These count the time that is pending before `until`. The last two return the span that they
 * counted. */
void run_coverage_compare(RunCoverage *coverage, double until);
Span run_coverage_lose(RunCoverage *coverage, double until, LossCause cause);
Span run_coverage_exclude(RunCoverage *coverage, double until);

/* Counts as excluded these seconds, which passed before the run's origin. */
void run_coverage_skip(RunCoverage *coverage, double seconds);

/* Counts all pending time as compared. This is for the end of a run, whose last time tolerance
 * needs no counterpart. */
void run_coverage_accept_rest(RunCoverage *coverage);

/* Counts as lost what was compared in this span, because it turns out to prove nothing. Returns the
 * part of the span that had been counted. */
Span run_coverage_revoke(RunCoverage *coverage, Span span, LossCause cause);

/* The same for a span that may lie before excluded time, and must contain none. */
Span run_coverage_revoke_in_window(RunCoverage *coverage, Span span, LossCause cause);

/* Adds a message to the run's list of losses. Only the first few are kept. */
void run_coverage_list_loss(RunCoverage *coverage, AlarmReason reason, const char *message);

bool run_coverage_has_listed(const RunCoverage *coverage, AlarmReason reason);

/* The messages of the listed losses. */
const Names *run_coverage_losses(const RunCoverage *coverage);

/* From the end of what has been counted to the end of what has been received. */
Span run_coverage_pending(const RunCoverage *coverage);

Coverage run_coverage_total(const RunCoverage *coverage);
const LostTime *run_coverage_lost_time(const RunCoverage *coverage);

/* Saves or restores what the run has lost, and why. Restoring leaves the check's totals as they
 * are. */
void run_coverage_serialize(RunCoverage *coverage, SavedState *saved);

#endif
