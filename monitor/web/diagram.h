/* The free-space diagram of a view, as JSON. Columns are the reference's times and rows are lags.
 * A cell is free where the two sides are within their tolerances, and a path through the free cells
 * shows a match, or how far one gets. libskoro computes it; docs/method.md explains it. */
#ifndef SKORO_WEB_DIAGRAM_H
#define SKORO_WEB_DIAGRAM_H

#include "adapters/base/json.h"
#include "monitor/check/storage/snapshot.h"

/* Covers a short span around the time `focus`, or the end of the snapshot if that is NaN. Returns a
 * JSON null if there is nothing to draw. */
json_t *diagram_json(const Snapshot *snapshot, SkoroOptions options, double focus);

#endif
