/* Checks a scenario's samples as `skoro check` checks two files: in order of time, with no clock,
 * no budget and no limit on the horizon. */
#ifndef SKORO_SIMULATION_RECORDED_H
#define SKORO_SIMULATION_RECORDED_H

#include "monitor/live/rigs/fleet.h"
#include "results.h"
#include "traffic.h"

/* The traffic must have no mishaps. The fleet supplies the config and its bindings. */
void recorded_check(Results *results, const Traffic *traffic, const Scenario *scenario,
                    const Config *config, const Fleet *fleet, bool measures);

#endif
