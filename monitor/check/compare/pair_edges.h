/* Checks all of the open pair that the matcher leaves out, as the rows come. It logs the latest
 * rows of both sides, and runs the edge check and the extra matches on them.
 *
 * A violation goes to the matcher. An unmatched sample that is not accepted makes the run
 * incomplete. Times are the pair's. */
#ifndef SKORO_COMPARE_PAIR_EDGES_H
#define SKORO_COMPARE_PAIR_EDGES_H

#include "compare_setup.h"
#include "extra_matches.h"
#include "monitor/check/edges/run_distance.h"
#include "monitor/check/edges/unmatched.h"
#include "pair_coverage.h"

typedef struct PairEdges PairEdges;

/* All that the arguments point to must outlive the result. */
PairEdges *pair_edges_create(const CompareSetup *setup, const Runs *runs,
                             const PairProgress *progress, PairCoverage *coverage);
void pair_edges_destroy(PairEdges *edges);

void pair_edges_begin_pair(PairEdges *edges);

/* Takes a row that does not go to the matcher. Returns true if it makes an edge. */
bool pair_edges_add(PairEdges *edges, SkoroSide side, double time, const double *values,
                    RowKind kind);

/* The matcher has taken the first row of a polyline. */
void pair_edges_begin_polyline(PairEdges *edges, double time);

/* Call this just before the matcher forgets the side. `breaks` is false if its rows go on. */
void pair_edges_end_polyline(PairEdges *edges, SkoroSide side, bool breaks);

/* As row_log_erase, for a side that has no polyline. */
void pair_edges_erase(PairEdges *edges, SkoroSide side, size_t signal);

/* Checks what has become known. Returns the known time at which it should be called again. Near an
 * edge, that is any later time, so that an alarm comes on the sample that proves it. */
double pair_edges_review(PairEdges *edges);

/* A side's rows go on from this earlier time. */
void pair_edges_set_clock_back(PairEdges *edges, double time);

/* Whether rows that are partial, or samples that are unmatched, wait for a review. */
bool pair_edges_is_busy(const PairEdges *edges);

/* Whether the last review was far from any edge, and left no sample unmatched. */
bool pair_edges_is_idle(const PairEdges *edges);

/* Whether some sample is unmatched, and not accepted so far. */
bool pair_edges_has_unmatched(const PairEdges *edges);

/* Checks the rest, as if the runs ended here. They may still go on afterwards. Returns the earliest
 * sample that is not accepted, or null. */
const UnmatchedSample *pair_edges_conclude(PairEdges *edges, RunEnds ends);

/* A sentence that says why the sample makes its run incomplete. */
Problem pair_edges_explain(const PairEdges *edges, const UnmatchedSample *sample);

/* Counts the time around that sample as lost. The runs' end is lost too if a sample there is not
 * accepted. */
void pair_edges_revoke(const PairEdges *edges, const UnmatchedSample *sample);

/* The threshold at which all the samples that are UNMATCHED_OUTSIDE would be accepted. */
double pair_edges_threshold_for_outside(const PairEdges *edges);

const ExtraMatches *pair_edges_matches(const PairEdges *edges);

/* A span has been reported, and the next will go on from the variations as they are now. */
void pair_edges_note_span(PairEdges *edges);

/* Fills in the pins and the variations, for rows whose span is set. */
void pair_edges_describe_rows(const PairEdges *edges, RunRows *rows);

#endif
