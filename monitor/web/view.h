/* A view is the JSON from which the page draws one check: each signal's two sides, band, difference
 * and lag, and the free-space diagram. docs/dashboard.md describes the fields. A view is made from
 * a snapshot, away from the monitor's loop, and is thinned to a bounded size. */
#ifndef SKORO_VIEW_H
#define SKORO_VIEW_H

#include "adapters/diagnosis.h"
#include "monitor/check/storage/snapshot.h"

/* Adds whole turns to angles, so that the sides overlap in a plot and do not jump when they
 * wrap. */
void view_unwrap_angles(Snapshot *snapshot);

/* What a view is about. */
typedef struct {
    double time;         /* the diagram is drawn around it, or at the end if it is NaN */
    const char *signal;  /* is plotted first; may be null */
    Diagnosis diagnosis; /* a late or early fault widens the range of the lag plot */
} ViewFocus;

json_t *view_json(const Snapshot *snapshot, ViewFocus focus);

/* Returns an entry for a view's `history`, which the caller adds. */
json_t *view_history_entry(double time, double distance, double lag);

#endif
