/* Two runs that belong together. It passes their rows to the matcher, holds a side back at a hole
 * until the other has got there too, and books in the ledger what has been compared. */
#ifndef SKORO_COMPARE_RUN_PAIR_H
#define SKORO_COMPARE_RUN_PAIR_H

#include "compare_setup.h"
#include "monitor/check/storage/uncompared_spans.h"
#include "pair_progress.h"

typedef struct RunPair RunPair;

RunPair *run_pair_create(const CompareSetup *setup, Runs *runs);
void run_pair_destroy(RunPair *pair);

/* Takes up the two front runs. Times count from the reference's epoch. */
void run_pair_open(RunPair *pair);

/* Passes on a row of the side's newest run, if that need not wait. */
bool run_pair_try_push(RunPair *pair, SkoroSide side, double time, const double *values);

/* Passes on the rows that wait, as far as they and the budget may go. True if none is left, and
 * both runs have ended. */
bool run_pair_advance(RunPair *pair);

/* Sets `holds_reference`, which keeps the rows out of the matcher's own memory. */
void run_pair_hold_reference(RunPair *pair, bool holds);

/* If `most` rows are held, gives up the older half: a system that comes back needs the newer. */
void run_pair_limit_held_reference(RunPair *pair, size_t max_rows);

/* Nothing more will be granted: from now on, rows that outlast one last budget are lost. */
void run_pair_grant_last_budget(RunPair *pair);

/* Brings the ledger up to date. */
void run_pair_update_coverage(RunPair *pair);

/* Whether a line across lost samples is yet to be compared. */
bool run_pair_has_interpolated_gaps(const RunPair *pair);

/* Tells of the stretch in hand, and books the rest of the system's run as it stands. */
void run_pair_finish(RunPair *pair);

/* The runs are about to be removed. What it knows of their lines stays until the next pair. */
void run_pair_close(RunPair *pair);

/* Whether the open pair has overlapped, and been compared. */
void run_pair_serialize(RunPair *pair, SavedState *saved);

const char *run_pair_overrun_message(const RunPair *pair);

const UncomparedSpans *run_pair_uncompared(const RunPair *pair);
const PairProgress *run_pair_progress(const RunPair *pair);

#endif
