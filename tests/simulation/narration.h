/* Prints one seed of the simulation, for whoever has to understand why it fails. A rig's name is
 * null if it is the only one. */
#ifndef SKORO_SIMULATION_NARRATION_H
#define SKORO_SIMULATION_NARRATION_H

#include "monitor/check/check.h"
#include "true_rig.h"

void narrate_rig(const char *name, const TrueRig *rig);
void narrate_packet(const char *prefix, const Packet *packet);
void narrate_alarm(const AlarmEvent *event);
void narrate_report(const char *rig, const RunReport *report);
void narrate_status(const char *rig, const CheckStatus *status, double now);

#endif
