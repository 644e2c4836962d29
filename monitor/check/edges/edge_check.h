/* Checks the samples that a match may leave out. A match has free ends, so it can skip up to a time
 * tolerance at each edge: the end of a run, of a window or of a range, or a row that lacks a
 * signal. Without this check, nothing there could fail.
 *
 * Each wanted sample near an edge, of either side, needs a partner: a value of the other side
 * within both tolerances, which may lie in excluded time. If it has none, unmatched.h decides
 * whether the other side could have continued to its value. If not, the sample is a violation where
 * the other side is fully known, and is otherwise reported as unmatched.
 *
 * A matched sample always has a partner, so the check need not know the match. */
#ifndef SKORO_EDGES_EDGE_CHECK_H
#define SKORO_EDGES_EDGE_CHECK_H

#include "unmatched.h"

typedef struct EdgeCheck EdgeCheck;

/* All that this points to must outlive the check. */
typedef struct {
    EdgeLimits limits;
    const RowLog *logs;           /* an array of both sides */
    Variation *const *variations; /* of those logs */
    /* A sample is judged by the variations up to a time tolerance after it, or up to this time if
     * that is later. */
    double grown_at;
    /* Receives each sample that is not accepted, as far as the variations know. */
    void (*report)(void *context, const UnmatchedSample *sample, bool is_violation);
    void *context;
} EdgeCheckSetup;

EdgeCheck *edge_check_create(const EdgeCheckSetup *setup);
void edge_check_destroy(EdgeCheck *check);

/* Starts afresh with the samples after this time. */
void edge_check_restart(EdgeCheck *check, double after);

/* How far from an edge at about this time the samples are checked: a time tolerance, or two if some
 * signal holds states. */
double edge_check_reach(const EdgeCheck *check, double time);

/* Checks the samples that lie more than that reach before `known`. Each log must have all its rows
 * up to that time, and the next if there is one. */
void edge_check_advance(EdgeCheck *check, double known);

/* The samples up to this time have been checked. */
double edge_check_progress(const EdgeCheck *check);

#endif
