/* Takes both sides' rows run by run, and decides which two runs are compared next. One pair of runs
 * is open at a time. A row of that pair goes straight on to run_pair.h if it can, and every other
 * row waits in runs.h. When both runs have ended, or a run turns out to have no partner,
 * run_verdict.h gives the verdict.
 *
 * Times are those of the side's newest run, counted from its epoch. */
#ifndef SKORO_COMPARE_RUN_SCHEDULER_H
#define SKORO_COMPARE_RUN_SCHEDULER_H

#include "run_pair.h"
#include "run_rules.h"
#include "run_verdict.h"

typedef struct RunScheduler RunScheduler;

RunScheduler *run_scheduler_create(const CompareSetup *setup);
void run_scheduler_destroy(RunScheduler *scheduler);

/* Ends the side's newest run and begins another. The caller keeps the result's `bounds`,
 * `received`, `points`, `presence`, `waited` and `is_over` up to date. The pointer is valid until
 * the side's next run begins, or until run_scheduler_finish. */
Run *run_scheduler_begin_run(RunScheduler *scheduler, SkoroSide side, const RunStart *start);

/* Takes a row. `values` may be null if it has none. */
void run_scheduler_add(RunScheduler *scheduler, SkoroSide side, double time, const double *values,
                       RowKind kind);

/* Whether the next whole rows would be compared many at a time. They can then raise no health alarm
 * but `overrun`. */
bool run_scheduler_takes_blocks(const RunScheduler *scheduler);

/* Takes whole rows in the order of time_merge.h, and leaves both traces empty. A side may have
 * up to MAX_BLOCK_ROWS if run_scheduler_takes_blocks allows. Otherwise there is one row in all. */
void run_scheduler_add_whole(RunScheduler *scheduler, SkoroTrace rows[2]);

/* Takes a dropout of the stream's signal `name`, which must outlive the check. */
void run_scheduler_add_dropout(RunScheduler *scheduler, SkoroSide side, const Dropout *dropout,
                               const char *name);

/* Takes a span that the side's condition excludes. */
void run_scheduler_exclude(RunScheduler *scheduler, SkoroSide side, Span span);

/* Takes a gap in all the side's signals that has been reported. A dropout that the other side has
 * at the same time is then no second fault. */
void run_scheduler_add_reported_gap(RunScheduler *scheduler, SkoroSide side, Span gap);

/* The side's next row will be joined to its last by a line across this gap. */
void run_scheduler_add_interpolated_gap(RunScheduler *scheduler, SkoroSide side, Span gap);

/* Takes the intact span of the side's newest run. */
void run_scheduler_set_intact_span(RunScheduler *scheduler, SkoroSide side, IntactSpan span);

/* Removes the signal from all the rows of the side's runs that have no verdict yet. */
void run_scheduler_erase(RunScheduler *scheduler, SkoroSide side, size_t signal);

/* The side's clock was set back to `until`, and all that it sent after `from` is void. */
void run_scheduler_set_clock_back(RunScheduler *scheduler, SkoroSide side, double from,
                                  double until);

/* Compares all that can be compared. Call it after changing a run or granting work. */
void run_scheduler_advance(RunScheduler *scheduler);

/* The coverage is not updated for each row, so call this before reading it. */
void run_scheduler_update_coverage(RunScheduler *scheduler);

/* As run_pair_tick. */
void run_scheduler_tick(RunScheduler *scheduler);

/* While the system is silent, a reference that other checks share waits in the page pool, where all
 * those checks keep one copy of it. */
void run_scheduler_note_silence(RunScheduler *scheduler, bool is_silent);

/* Both streams have gone silent, so the open pair gets its verdict, though its runs may go on. */
void run_scheduler_pause(RunScheduler *scheduler);

/* Whether the open pair has had such a verdict, and no point has come since. */
bool run_scheduler_is_paused(const RunScheduler *scheduler);

/* Nothing will follow, so every run of the system gets its verdict. */
void run_scheduler_finish(RunScheduler *scheduler);

/* The scheduler's parts of check_serialize_runs and check_serialize. */
void run_scheduler_serialize_runs(RunScheduler *scheduler, SavedState *saved);
void run_scheduler_serialize(RunScheduler *scheduler, SavedState *saved);

/* These point into the scheduler, so they stay current for as long as it lives. */
const uint64_t *run_scheduler_verdict_counts(const RunScheduler *scheduler);
const Runs *run_scheduler_runs(const RunScheduler *scheduler);
const RunPair *run_scheduler_pair(const RunScheduler *scheduler);
const PairProgress *run_scheduler_progress(const RunScheduler *scheduler);

#endif
