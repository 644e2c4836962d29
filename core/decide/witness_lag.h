/* Chooses the lag that the witness tries to keep, which should lie in the middle of the free space.
 * With noise, a single cell does not show in which direction the middle is, so this compares a few
 * samples at exponentially spaced lags. */
#ifndef SKORO_DECIDE_WITNESS_LAG_H
#define SKORO_DECIDE_WITNESS_LAG_H

#include "core/geometry/diagram.h"

typedef struct {
    double lag;
    Index shift; /* how many vertices that lag is from the corner's own; 0 if none is better */
} WitnessLag;

/* Finds the lag at which the samples just before a corner fit best. Costs O(log W) norms, where W
 * is the number of vertices within the time tolerance. */
WitnessLag witness_lag_fit(const Diagram *diagram, Corner corner);

#endif
