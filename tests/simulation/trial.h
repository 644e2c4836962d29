/* One seed: the monitor's own path from bytes to events, with no socket, thread or sleep. */
#ifndef SKORO_SIMULATION_TRIAL_H
#define SKORO_SIMULATION_TRIAL_H

#include "audit.h"
#include "digest.h"

/* False, with the reason, if the monitor did anything wrong. With `narrates`, it prints the rig,
 * each message and each event. `digest` may be null. */
bool trial_run(uint64_t seed, bool narrates, TrialTotals *totals, Digest *digest, Problem *failure);

#endif
