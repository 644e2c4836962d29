/* Compares the two front runs. It pushes their rows to the matcher as far as the budget allows, and
 * has pair_coverage.h count what that has proved. The rows that are not whole go to pair_edges.h,
 * which checks all that the matcher leaves out.
 *
 * A side that comes to such a row waits there until the other side has passed it by a time
 * tolerance, because the row makes libskoro forget that side's rows. One RunPair serves all of a
 * check's pairs in turn. */
#ifndef SKORO_COMPARE_RUN_PAIR_H
#define SKORO_COMPARE_RUN_PAIR_H

#include "compare_setup.h"
#include "monitor/check/storage/time_merge.h"
#include "monitor/check/storage/uncompared_spans.h"
#include "pair_edges.h"
#include "pair_history.h"

typedef struct RunPair RunPair;

/* `runs` must outlive the pair. */
RunPair *run_pair_create(const CompareSetup *setup, Runs *runs);
void run_pair_destroy(RunPair *pair);

/* Opens the two front runs as a pair. */
void run_pair_open(RunPair *pair);

/* Whether the match conforms far from any edge or loss, so that rows need no test but the
 * matcher's. */
bool run_pair_takes_blocks(const RunPair *pair);

/* Then this raises `taken` from the first row to all the rows up to the next review. */
void run_pair_count_block(const RunPair *pair, const SkoroTrace rows[2], size_t taken[2]);

/* Compares up to `taken` whole rows of the newest runs at once, and tells how many it has taken.
 * The first is of `side`. Returns false if that row must wait, and the caller must then hold it. */
bool run_pair_try_push(RunPair *pair, SkoroSide side, const SkoroTrace rows[2], size_t taken[2]);

/* Compares the rows that wait, as far as the other side and the budget allow. Returns true if none
 * is left, and both runs have ended. */
bool run_pair_advance(RunPair *pair);

/* The same for streams that have paused: no row waits for the other side to go on. */
void run_pair_drain(RunPair *pair);

/* Removes the signal from the rows that the side has given so far. Their other signals are still
 * compared. */
void run_pair_erase(RunPair *pair, SkoroSide side, size_t signal);

/* Sets `holds_reference`, which keeps the reference's rows in the shared backlog and out of the
 * matcher's own memory. */
void run_pair_hold_reference(RunPair *pair, bool holds);

/* If `max_rows` are held, drops the older half. A system that comes back will need the newer. */
void run_pair_limit_held_reference(RunPair *pair, size_t max_rows);

/* Grants one last budget. Rows that still wait when it is spent are lost. */
void run_pair_grant_last_budget(RunPair *pair);

/* Checks the rows that wait for a review only because that is done in blocks. */
void run_pair_tick(RunPair *pair);

void run_pair_update_coverage(RunPair *pair);

/* Whether an interpolated gap is yet to be compared. */
bool run_pair_has_interpolated_gaps(const RunPair *pair);

/* Checks the rest of the runs, reports the last span, and counts the rest of the system's run as it
 * stands. The argument and the result are as for pair_edges_conclude. */
const UnmatchedSample *run_pair_finish(RunPair *pair, RunEnds ends);

/* Call this before the runs are removed. The progress of their polylines stays until the next pair
 * opens. */
void run_pair_close(RunPair *pair);

/* Saves or restores whether the open pair has overlapped, and been compared. */
void run_pair_serialize(RunPair *pair, SavedState *saved);

/* Says why rows had to be dropped: the budget ran out, or one side ran too far ahead. */
const char *run_pair_overrun_message(const RunPair *pair);

PairEdges *run_pair_edges(const RunPair *pair);
const PairHistory *run_pair_history(const RunPair *pair);
const UncomparedSpans *run_pair_uncompared(const RunPair *pair);
const PairProgress *run_pair_progress(const RunPair *pair);

#endif
