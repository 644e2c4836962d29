/* What a pair's matches have proved, entered in the system's account. A match has free ends, so
 * where one breaks off or begins in mid-run, a slack of the system goes unproved, and is lost.
 * An edge of a condition is like an end of the run. */
#ifndef SKORO_COMPARE_PAIR_COVERAGE_H
#define SKORO_COMPARE_PAIR_COVERAGE_H

#include "matcher.h"
#include "monitor/check/storage/uncompared_spans.h"
#include "pair_progress.h"

typedef struct PairCoverage PairCoverage;

/* The progress and the matcher must outlive it. Times are the pair's. */
PairCoverage *pair_coverage_create(const PairProgress *progress, const Matcher *matcher,
                                   double max_lag);
void pair_coverage_destroy(PairCoverage *pair);

void pair_coverage_begin_pair(PairCoverage *pair);

/* Books all that the progress has settled. The rest need it up to date. */
void pair_coverage_update(PairCoverage *pair);

void pair_coverage_begin_polyline(PairCoverage *pair, SkoroSide side, double time);

/* Before the line is forgotten. */
void pair_coverage_end_polyline(PairCoverage *pair, SkoroSide side);

/* A line across lost samples of the side has been compared. */
void pair_coverage_pass_interpolated_gap(PairCoverage *pair, SkoroSide side, Span gap);

/* The match has died within `step`, and lost samples may be why. */
void pair_coverage_suppress(PairCoverage *pair, Span step);

/* The next match has begun: at a sample of each side, which after a long step is far on. */
void pair_coverage_resume(PairCoverage *pair);

/* Books the rest of the system's run as it stands. */
void pair_coverage_finish(PairCoverage *pair);

/* What it has booked as excluded or lost since the pair began. */
const UncomparedSpans *pair_coverage_uncompared(const PairCoverage *pair);

#endif
