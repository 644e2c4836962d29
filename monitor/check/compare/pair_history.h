/* Keeps the last horizon of the open pair's rows that libskoro has forgotten or never saw, for
 * plots and for the run's distance. It also tells the listener when a span can be measured.
 *
 * A history is null if the listener wants neither, and every function accepts that. Times are the
 * pair's. */
#ifndef SKORO_COMPARE_PAIR_HISTORY_H
#define SKORO_COMPARE_PAIR_HISTORY_H

#include "compare_setup.h"
#include "monitor/check/edges/run_distance.h"
#include "monitor/check/storage/snapshot.h"
#include "pair_progress.h"

typedef struct PairHistory PairHistory;

/* The setup and the progress must outlive the result. */
PairHistory *pair_history_create(const CompareSetup *setup, const PairProgress *progress);
void pair_history_destroy(PairHistory *history);

void pair_history_begin_pair(PairHistory *history);

/* Takes a row that does not go to the matcher. */
void pair_history_add(PairHistory *history, SkoroSide side, double time, const double *values,
                      RowKind kind);

/* Call this just before the matcher forgets the side. `breaks` is false if its rows go on. */
void pair_history_end_polyline(PairHistory *history, SkoroSide side, bool breaks);

/* As row_log_erase, for a side that has no polyline. */
void pair_history_erase(PairHistory *history, SkoroSide side, size_t signal);

/* Reports a span if one is due, and drops the rows that are too old. Call it at least twice in each
 * tenth of a horizon. Returns true if it has reported one. */
bool pair_history_review(PairHistory *history);

/* Reports all that has not been reported, as the end of the run. */
void pair_history_report_rest(PairHistory *history);

/* Adds the rows of a reported span to empty logs. Returns false if some have been dropped. */
bool pair_history_copy(const PairHistory *history, Span span, RowLog logs[2]);

/* Puts the history's whole rows within the span in front of the snapshot's rows, and adds its other
 * rows. */
void pair_history_prepend(const PairHistory *history, Span span, Snapshot *snapshot);

#endif
