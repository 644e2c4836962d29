/* A worker feeds the rows of two recordings to some of the checks, on one thread. Each worker
 * has its own timelines and checks, and shares only the rows. All feed them in the same order:
 * run by run, by time, and the reference first on a tie. */
#ifndef SKORO_VERDICT_CHECK_WORKER_H
#define SKORO_VERDICT_CHECK_WORKER_H

#include "monitor/check/check_group.h"
#include "outcome_notes.h"

typedef struct {
    _Alignas(64) RowCursor cursors[2]; /* aligned, so that workers share no cache line */
    const Comparison *comparison;
    size_t run_numbers[2]; /* of the run that each timeline is in */
    Timeline *timelines[2];
    CheckGroup sides[2]; /* both have every check that has a signal */
    OutcomeNotes **notes;
    size_t note_count;
} CheckWorker;

void check_worker_init(CheckWorker *worker, const Comparison *comparison,
                       const RowBlock *const first_blocks[2]);

bool check_worker_add_check(CheckWorker *worker, const BoundCheck *bound, Outcome *outcome,
                            bool allows_partial, Problem *problem);

/* Whether enough rows have been read to know which side comes next. */
bool check_worker_can_feed(CheckWorker *worker);

/* Feeds rows for as long as that is known. With `stops_early`, it returns soon after a
 * violation. */
void check_worker_feed(CheckWorker *worker, bool stops_early, Progress *progress);

bool check_worker_has_violation(const CheckWorker *worker);

/* Tells the checks that the recordings have ended. */
void check_worker_finish(CheckWorker *worker);

/* Completes each outcome, and frees the worker. */
void check_worker_conclude(CheckWorker *worker);

#endif
