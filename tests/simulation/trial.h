/* Runs one seed of the simulation. It draws a scenario, its traffic and its mishaps, sends the
 * bytes through the monitor's own path on a simulated clock, and audits what the monitor reports.
 * It uses no socket, thread or sleep. */
#ifndef SKORO_SIMULATION_TRIAL_H
#define SKORO_SIMULATION_TRIAL_H

#include "audit.h"
#include "digest.h"

/* False, with the reason, if the monitor did anything wrong. With `narrates`, it prints the rig,
 * each message and each event. `digest` may be null. */
bool trial_run(uint64_t seed, bool narrates, TrialTotals *totals, Digest *digest, Problem *failure);

#endif
