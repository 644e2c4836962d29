/* Keeps the samples around each alarm: on disk as evidence, and in memory for the dashboard. */
#ifndef SKORO_INCIDENTS_H
#define SKORO_INCIDENTS_H

#include "monitor/check/check.h"
#include "outbox.h"

typedef struct Incidents Incidents;

Incidents *incidents_open(const Config *config, const Outbox *outbox, Problem *problem);

/* Finishes the evidence that is queued. */
void incidents_close(Incidents *incidents);

void incidents_keep(Incidents *incidents, const Check *check, const Incident *incident);

/* The samples around an alarm, and its `time` among them; or null if they are not kept. */
const Snapshot *incidents_find(const Incidents *incidents, int64_t seq, double *time);

#endif
