/* A probe is a gross error on one sample that the check wants. It tests that there is no blind
 * spot: wherever the sample lies, its run must not conform. Most probes are put near an edge. */
#ifndef SKORO_SIMULATION_PROBES_H
#define SKORO_SIMULATION_PROBES_H

#include "traffic.h"

typedef struct {
    bool is_planted;
    SkoroSide side;
    size_t signal;
    double time;
} Probe;

/* Plants a probe in each run with this chance, and fills in one for each run. Call this before any
 * mishap is drawn. */
void probes_plant(Probe probes[MAX_TRUE_RUNS], Traffic *traffic, const Scenario *scenario,
                  double chance, Random *random);

#endif
