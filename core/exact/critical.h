/* The critical value at which a given route opens ("Critical Values of delta" in the paper). */
#ifndef SKORO_EXACT_CRITICAL_H
#define SKORO_EXACT_CRITICAL_H

#include "core/explain/edge_path.h"
#include "skoro/exact.h"

typedef struct {
    double value;
    SkoroCauseKind kind;
    Crossing where;
} CriticalValue;

/* The larger of the distances of the two first and the two last vertices. */
CriticalValue critical_of_ends(const Diagram *diagram);

/* Only passages that are shut at `shut` are measured, and a passage that ties with a measured one
 * is then open. So a plateau with a million critical cells costs one primitive. */
SkoroError critical_of_path(Diagram *diagram, const EdgePath *edges, double infeasible,
                            CriticalValue *critical);

#endif
