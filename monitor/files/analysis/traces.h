/* Collects the rows that one check would compare, for one pair of runs in loaded recordings, as
 * whole traces in memory. The verdict is streamed and does not need them. The distance, the
 * alignment, tuning and the report's plots do. */
#ifndef SKORO_ANALYSIS_TRACES_H
#define SKORO_ANALYSIS_TRACES_H

#include "monitor/check/storage/snapshot.h"
#include "monitor/files/setup/comparison.h"
#include "skoro/analysis.h"

typedef struct {
    Snapshot snapshot;
    Trace gaps[2]; /* their "times" are the indices of the rows that follow a gap */
} CheckTraces;

/* The number of a run on each side, from 1. */
typedef struct {
    size_t sides[2];
} RunNumbers;

static const RunNumbers ONLY_RUNS = {{1, 1}};

/* Call traces_free whatever the result. */
bool traces_collect(CheckTraces *traces, const Comparison *comparison, const BoundCheck *bound,
                    RunNumbers runs, Problem *problem);

/* The same, but it ignores the check's `from`, `until` and conditions. */
bool traces_collect_uncut(CheckTraces *traces, const Comparison *comparison,
                          const BoundCheck *bound, RunNumbers runs, Problem *problem);
void traces_free(CheckTraces *traces);

/* Finds the least threshold of each span between gaps, inside `within`, and returns the
 * largest. The bounds are NaN if there is nothing to compare. */
SkoroThresholdBounds traces_least_threshold(const CheckTraces *traces, const SkoroOptions *options,
                                            const SkoroThresholdSearch *search, Span within);

#endif
