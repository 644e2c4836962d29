/* Noise hides which way the middle of the free space lies from any one cell, so the witness looks
 * for it at a coarser scale. */
#ifndef SKORO_DECIDE_WITNESS_LAG_H
#define SKORO_DECIDE_WITNESS_LAG_H

#include "core/geometry/diagram.h"

typedef struct {
    double lag;
    Index shift; /* the vertices by which it differs from the corner's own; 0 if none is better */
} WitnessLag;

/* The lag at which the samples just before a corner fit best. O(log W) norms. */
WitnessLag witness_lag_fit(const Diagram *diagram, Corner corner);

#endif
