/* Keeps the samples around each alarm: on disk as evidence, and in memory for the dashboard. */
#ifndef SKORO_OUTPUT_INCIDENTS_H
#define SKORO_OUTPUT_INCIDENTS_H

#include "monitor/check/check.h"
#include "monitor/config/config.h"

typedef struct Incidents Incidents;

Incidents *incidents_open(const Config *config, Problem *problem);

/* Finishes the evidence that is queued. */
void incidents_close(Incidents *incidents);

/* `event` is the alarm's, or null if that is no longer known. */
void incidents_keep(Incidents *incidents, const Check *check, const Incident *incident,
                    json_t *event);

/* The samples around an alarm, and its `time` among them; or null if they are not kept. With a null
 * `rig`, it may be any rig's. */
const Snapshot *incidents_find(const Incidents *incidents, const char *rig, int64_t seq,
                               double *time);

#endif
