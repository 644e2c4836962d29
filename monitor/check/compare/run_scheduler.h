/* Takes both sides' rows run by run, compares each pair of runs to its end, and gives each run its
 * verdict. What is lost on the way goes to the ledger. */
#ifndef SKORO_COMPARE_RUN_SCHEDULER_H
#define SKORO_COMPARE_RUN_SCHEDULER_H

#include "incomplete_reasons.h"
#include "run_pair.h"
#include "run_rules.h"

typedef struct RunScheduler RunScheduler;

struct RunReport {
    RunLabel run;
    uint64_t pair;       /* counts them from 1; 0 if the run had no partner, or has a prelude */
    uint64_t numbers[2]; /* of each side's run, from 1; or 0 */
    Verdict verdict;
    Span span; /* with its epoch */
    const IncompleteReasons *incomplete_reasons;
    const UncomparedSpans
        *uncompared;       /* from the reference's epoch; of no use if it had no partner */
    double shared;         /* how long both sides were heard, within the check's bounds */
    bool has_partial_rows; /* a side may have had some signals at a time when it lacked others */
};

/* All that the setup points to must outlive it. */
RunScheduler *run_scheduler_create(const CompareSetup *setup);
void run_scheduler_destroy(RunScheduler *scheduler);

/* Returns the run, whose `bounds`, `heard`, `points`, `joining` and `is_over` are the caller's to
 * keep. It lasts until the side's next has begun. */
Run *run_scheduler_begin_run(RunScheduler *scheduler, SkoroSide side, const RunStart *start);

/* A row or a blank, as for a RowHandler. */
void run_scheduler_add(RunScheduler *scheduler, SkoroSide side, double time, const double *values);

/* As for an ExclusionHandler. */
void run_scheduler_exclude(RunScheduler *scheduler, SkoroSide side, Span span);

/* The side's next row will be joined to its last, across these lost samples. */
void run_scheduler_add_interpolated_gap(RunScheduler *scheduler, SkoroSide side, Span lost);

/* The side's clock was set back to `until`, and all after `from` is void. */
void run_scheduler_set_clock_back(RunScheduler *scheduler, SkoroSide side, double from,
                                  double until);

/* Compares all that can be, after the caller has changed a run or granted work. */
void run_scheduler_advance(RunScheduler *scheduler);

/* Brings the ledger up to date. */
void run_scheduler_update_coverage(RunScheduler *scheduler);

/* While the system is silent, a reference that others share waits on its shelf. */
void run_scheduler_note_silence(RunScheduler *scheduler, bool is_silent);

/* The streams have gone silent: the runs in hand get their verdict, though they may yet go on. */
void run_scheduler_pause(RunScheduler *scheduler);

/* Whether they have had it, and nothing has come since. */
bool run_scheduler_is_paused(const RunScheduler *scheduler);

/* Nothing will follow: every run of the system gets its verdict. */
void run_scheduler_finish(RunScheduler *scheduler);

/* The two parts of a check's memo, as in check.h. */
void run_scheduler_serialize_runs(RunScheduler *scheduler, SavedState *saved);
void run_scheduler_serialize(RunScheduler *scheduler, SavedState *saved);

const uint64_t *run_scheduler_verdict_counts(const RunScheduler *scheduler);
const Runs *run_scheduler_runs(const RunScheduler *scheduler);
const UncomparedSpans *run_scheduler_uncompared(const RunScheduler *scheduler);
const PairProgress *run_scheduler_progress(const RunScheduler *scheduler);

#endif
