/* Plays two recordings to some of the checks. Lanes share only what they read, and go the same way
 * through it: run by run and in time order, the reference first on a tie. */
#ifndef SKORO_VERDICT_CHECK_WORKER_H
#define SKORO_VERDICT_CHECK_WORKER_H

#include "monitor/check/check_group.h"
#include "outcome_notes.h"

typedef struct {
    _Alignas(64) RowCursor row_cursors[2]; /* in no cache line with another lane */
    const Comparison *comparison;
    size_t run_numbers[2]; /* that the timelines are in */
    Timeline *timelines[2];
    CheckGroup sides[2]; /* each has every check with a signal in both files */
    OutcomeNotes **notes;
    size_t note_count;
} CheckWorker;

void check_worker_init(CheckWorker *worker, const Comparison *comparison,
                       const RowBlock *const first_blocks[2]);

bool check_worker_add_check(CheckWorker *worker, const BoundCheck *bound, Outcome *outcome,
                            bool allows_partial, Problem *problem);

/* Whether the rows that are read tell which is next. */
bool check_worker_can_play(CheckWorker *worker);

/* Plays while it can; or, if it `stops_early`, until a little after a violation. */
void check_worker_play(CheckWorker *worker, bool stops_early, Progress *progress);

bool check_worker_has_violation(const CheckWorker *worker);

/* Judges what is left at the end of the recordings. */
void check_worker_finish(CheckWorker *worker);

/* Completes each outcome, and frees the lane. */
void check_worker_conclude(CheckWorker *worker);

#endif
