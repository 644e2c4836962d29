/* Collects the rows that one check would compare, for one pair of runs in loaded recordings, as
 * whole traces in memory. The verdict is streamed and does not need them. The distance, the
 * alignment, tuning and the report's plots do. */
#ifndef SKORO_ANALYSIS_TRACES_H
#define SKORO_ANALYSIS_TRACES_H

#include "monitor/check/edges/run_distance.h"
#include "monitor/check/storage/snapshot.h"
#include "monitor/files/setup/comparison.h"

/* The number of a run on each side, from 1. */
typedef struct {
    size_t sides[2];
} RunNumbers;

static const RunNumbers ONLY_RUNS = {{1, 1}};

/* Collects every row as the check sees it. Times count from the epoch of the reference's run. Call
 * run_rows_free whatever the result. */
bool traces_collect_rows(RunRows *rows, const Comparison *comparison, const BoundCheck *bound,
                         RunNumbers runs, Problem *problem);

/* Collects the whole rows, and breaks their line only at a known gap. Partial rows are set aside.
 * Call snapshot_free whatever the result. */
bool traces_collect(Snapshot *snapshot, const Comparison *comparison, const BoundCheck *bound,
                    RunNumbers runs, Problem *problem);

/* The same, but it ignores the check's `from`, `until` and conditions. */
bool traces_collect_uncut(Snapshot *snapshot, const Comparison *comparison, const BoundCheck *bound,
                          RunNumbers runs, Problem *problem);

#endif
