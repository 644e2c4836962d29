/* Keeps the samples around each alarm: on disk as evidence of a `distance` alarm, and in memory for
 * the dashboard. Memory holds only the latest incidents, within a fixed count and size. Only the
 * loop's thread uses it. */
#ifndef SKORO_OUTPUT_INCIDENTS_H
#define SKORO_OUTPUT_INCIDENTS_H

#include "monitor/check/check.h"
#include "monitor/config/config.h"

typedef struct Incidents Incidents;

Incidents *incidents_open(const Config *config, Problem *problem);

/* Waits until the queued evidence is written. */
void incidents_close(Incidents *incidents);

/* `event` is the alarm's event, or null if that is too old to be found. */
void incidents_keep(Incidents *incidents, const Check *check, const Incident *incident,
                    json_t *event);

/* The samples around an alarm, or null if they are not kept. `time` gets the alarm's time in the
 * snapshot. A null `rig` matches any rig. */
const Snapshot *incidents_find(const Incidents *incidents, const char *rig, int64_t seq,
                               double *time);

#endif
