/* The rows that one check sees of a pair of runs in two loaded recordings, as whole traces. */
#ifndef SKORO_ANALYSIS_TRACES_H
#define SKORO_ANALYSIS_TRACES_H

#include "monitor/check/storage/snapshot.h"
#include "monitor/files/setup/comparison.h"
#include "skoro/analysis.h"

typedef struct {
    Snapshot snapshot;
    Trace gaps[2]; /* each time is the place of a row that follows a hole */
} CheckTraces;

/* Each side's run counts from 1. */
typedef struct {
    size_t sides[2];
} RunNumbers;

static const RunNumbers ONLY_RUNS = {{1, 1}};

/* Call traces_free whatever the result. */
bool traces_collect(CheckTraces *traces, const Comparison *comparison, const BoundCheck *bound,
                    RunNumbers runs, Problem *problem);

/* The same with all rows, whatever the check's bounds and conditions. */
bool traces_collect_uncut(CheckTraces *traces, const Comparison *comparison,
                          const BoundCheck *bound, RunNumbers runs, Problem *problem);
void traces_free(CheckTraces *traces);

/* The least threshold of the worst stretch between holes, within a span; NaN if there is nothing to
 * compare. */
SkoroBounds traces_least_threshold(const CheckTraces *traces, const SkoroOptions *options,
                                   const SkoroSearch *search, Span within);

#endif
