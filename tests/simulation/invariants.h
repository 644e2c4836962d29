/* Compares what the monitor reported about a rig with what the same samples give as recordings. It
 * requires one verdict and one distance for both, a distance on the verdict's side of the
 * threshold, and that no run with a probe conforms. */
#ifndef SKORO_SIMULATION_INVARIANTS_H
#define SKORO_SIMULATION_INVARIANTS_H

#include "audit.h"
#include "recorded.h"

/* False, with the reason, if an invariant is broken. */
bool invariants_hold(const TrueRig *rig, const Results *live, const Config *config,
                     const Fleet *fleet, TrialTotals *totals, Problem *failure);

#endif
