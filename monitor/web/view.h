/* A snapshot as the data for its plots. docs/dashboard.md describes the fields. */
#ifndef SKORO_VIEW_H
#define SKORO_VIEW_H

#include "adapters/base/json.h"
#include "monitor/check/snapshot.h"

/* How much time a close look at it covers. */
double view_width(const Snapshot *snapshot);

/* Turns angles so that both sides lie on top of each other, with no jump at a full turn. */
void view_unwrap_angles(Snapshot *snapshot);

/* The diagram is drawn around `focus`, or at the end if that is NaN. The signal named
 * `first_signal`, which may be null, comes first. */
json_t *view_json(const Snapshot *snapshot, double focus, const char *first_signal);

json_t *view_history_entry(double time, double distance, double lag);

#endif
