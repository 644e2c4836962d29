/* Computes critical values (the paper's "Critical Values of delta"). As delta grows the free space
 * grows, and a new path can appear only at a value at which
 * - the first or the last corner becomes free,
 * - an edge gets a free interval, which is the distance of a point from a segment, or
 * - two edges of one strip can first be crossed in order (the paper's clamped values).
 *
 * A window adds the values at which the corners on its border become free. The distance is always
 * one of these values. */
#ifndef SKORO_EXACT_CRITICAL_H
#define SKORO_EXACT_CRITICAL_H

#include "core/explain/edge_path.h"
#include "skoro/exact.h"

typedef struct {
    double value;
    SkoroCauseKind kind;
    Crossing where;
} CriticalValue;

/* The larger of the distances at the first corner and at the last. */
CriticalValue critical_of_ends(const Diagram *diagram);

/* Finds the least delta at which the path is feasible, and leaves the metric just above it. Only
 * crossings that are blocked at the delta `infeasible` are measured, and measuring one unblocks all
 * that tie with it. So a plateau with a million critical cells costs one primitive. */
SkoroError critical_of_path(Diagram *diagram, const EdgePath *edges, double infeasible,
                            CriticalValue *critical);

#endif
