/* The one way to report that samples were lost or cannot be used. A loss makes its run incomplete,
 * is listed among the run's reasons, and may raise `gap`, `bad_data` or `overrun`, or `stale` for a
 * model that has halted. How many seconds it has cost is counted apart from this, by
 * pair_coverage.h. */
#ifndef SKORO_COMPARE_LOSSES_H
#define SKORO_COMPARE_LOSSES_H

#include "compare_setup.h"
#include "pair_progress.h"

typedef struct {
    SkoroSide side;
    AlarmReason reason;
    /* In the run's own time. The alarm can clear only after the comparison has passed `until`, so
     * INFINITY keeps it up for the rest of the run. `from` matters only with `only_if_wanted`. */
    double from, until;
    const char *signal;    /* may be null; it must outlive the check */
    bool is_alarming;      /* it raises the alarm; otherwise it only prolongs one that is up */
    bool only_if_wanted;   /* it does not count where the check's conditions exclude its time */
    bool is_always_listed; /* even if the run already lists a loss for the same reason */
} Loss;

/* `run` is null before the side's first run, and then `only_if_wanted` must be false. The message
 * is formatted only if it will be used, since bad data can last for millions of samples. */
PRINTF_LIKE(4, 5)
void losses_report(CoverageTracker *tracker, Run *run, Loss loss, const char *format, ...);

/* Reports a dropout of the side's run as a gap. */
void losses_report_dropout(CoverageTracker *tracker, Run *run, SkoroSide side,
                           const RunRules *rules, const PendingDropout *pending);

/* Takes up the open pair's dropouts that the other side has passed, or all of them if `is_final`.
 * Returns the pair's time at which the earliest of the others begins, or infinity. */
double losses_resolve_dropouts(const CompareSetup *setup, const Runs *runs,
                               const PairProgress *progress, bool is_final);

/* Reports the messages that were dropped at the start of the open pair's runs, and with `is_final`
 * at their end, if the other side shows room for a sample there. */
void losses_resolve_dropped_ends(const CompareSetup *setup, const Runs *runs, bool is_final);

/* Takes up the open pair's losses that waited for its conditions, as far as `known_until` in the
 * pair's time. Those in wanted time are reported, and the others are dropped. */
void losses_resolve_deferred(CoverageTracker *tracker, const Runs *runs,
                             const PairProgress *progress, double max_lag, double known_until);

#endif
