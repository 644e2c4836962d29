/* A snapshot as the data for its plots. docs/dashboard.md describes the fields. */
#ifndef SKORO_VIEW_H
#define SKORO_VIEW_H

#include "adapters/diagnosis.h"
#include "monitor/check/storage/snapshot.h"

/* Turns angles so that both sides lie on top of each other, with no jump at a full turn. */
void view_unwrap_angles(Snapshot *snapshot);

/* What a view is about. */
typedef struct {
    double time;        /* the diagram is drawn round it, or at the end if it is NaN */
    const char *signal; /* comes first; may be null */
    Diagnosis diagnosis;
} Focus;

json_t *view_json(const Snapshot *snapshot, Focus focus);

json_t *view_history_entry(double time, double distance, double lag);

#endif
