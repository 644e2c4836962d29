/* Counts the system's time as compared, excluded or lost, as the open pair advances.
 *
 * A fault can prove itself up to a time tolerance late, so the newest time tolerance of a match
 * stays pending. At the ends of a run and at the edges of a condition, the edge check covers that
 * time. But where the reference breaks off or begins in mid-run, that much of the system is
 * unproved, and counts as lost. */
#ifndef SKORO_COMPARE_PAIR_COVERAGE_H
#define SKORO_COMPARE_PAIR_COVERAGE_H

#include "matcher.h"
#include "monitor/check/storage/uncompared_spans.h"
#include "pair_progress.h"

typedef struct PairCoverage PairCoverage;

/* The progress and the matcher must outlive the result. All times here are the pair's. */
PairCoverage *pair_coverage_create(const PairProgress *progress, const Matcher *matcher,
                                   const CheckConfig *config);
void pair_coverage_destroy(PairCoverage *pair);

void pair_coverage_begin_pair(PairCoverage *pair);

/* Counts all the time that the progress has decided. Call it before ending a polyline, passing a
 * gap, suppressing or finishing. */
void pair_coverage_update(PairCoverage *pair);

void pair_coverage_begin_polyline(PairCoverage *pair, SkoroSide side, double time);

/* Call this before the polyline is forgotten. `goes_on` is true if some of its signals do. */
void pair_coverage_end_polyline(PairCoverage *pair, SkoroSide side, bool goes_on);

/* The comparison has passed an interpolated gap of the side. */
void pair_coverage_pass_interpolated_gap(PairCoverage *pair, SkoroSide side, Span gap);

/* The match has failed within `step`, and lost samples may be the cause. So the time around it is
 * lost. */
void pair_coverage_suppress(PairCoverage *pair, Span step);

/* The match after a suppressed one has begun. It starts at a sample of each side, which may be a
 * long step later. */
void pair_coverage_resume(PairCoverage *pair);

/* What was compared within a time tolerance of this time turns out to prove nothing. */
void pair_coverage_revoke_near(PairCoverage *pair, double time, LossCause cause);

/* Counts as lost all that was compared since this time, in the current window. */
void pair_coverage_revoke_since(PairCoverage *pair, double time, LossCause cause);

/* Counts the rest of the system's run as it stands. */
void pair_coverage_finish(PairCoverage *pair);

/* The spans that were counted as excluded or lost since the pair began. */
const UncomparedSpans *pair_coverage_uncompared(const PairCoverage *pair);

#endif
