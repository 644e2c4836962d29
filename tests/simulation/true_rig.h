/* All that is drawn for one rig: what it does, what it sends, and what happens to that on
 * the way. */
#ifndef SKORO_SIMULATION_TRUE_RIG_H
#define SKORO_SIMULATION_TRUE_RIG_H

#include "mishaps.h"
#include "probes.h"

typedef struct {
    Scenario scenario;
    Probe probes[MAX_TRUE_RUNS];
    Traffic recorded; /* as the rig sent it, with its probes */
    Mishaps mishaps;
    Traffic traffic; /* as it arrives, in that order */
    bool sends_batches;

    /* The samples without those probes, and with another in every run. */
    Traffic probed;
    Probe more_probes[MAX_TRUE_RUNS];
} TrueRig;

/* Draws the rest of a rig whose scenario is set. */
void true_rig_draw(TrueRig *rig, Random *random);
void true_rig_free(TrueRig *rig);

/* Whether the system sent all of the run, and all its messages arrived in order and in time. */
bool true_rig_is_whole(const TrueRig *rig, size_t run);

#endif
