/* A snapshot as the data for its plots. docs/dashboard.md describes the fields. */
#ifndef SKORO_VIEW_H
#define SKORO_VIEW_H

#include "monitor/check/snapshot.h"

typedef struct {
    double from, until;
} Span;

/* The times that both sides cover; NaN if one is empty. */
Span view_common_span(const Snapshot *snapshot);

/* How much time a close look covers: enough tolerances, and enough samples. */
double view_width_for(const CheckConfig *config, double period);
double view_width(const Snapshot *snapshot);

/* The lag is sought beyond the slack, so that it still shows when it is the fault. */
static inline double view_lag_range(const CheckConfig *config)
{
    return 3 * check_config_slack(config);
}

/* Turns angles so that both sides lie on top of each other, with no jump at a full turn. */
void view_unwrap_angles(Snapshot *snapshot);

/* The diagram is drawn around `focus`, or at the end if that is NaN. The signal named
 * `first_signal`, which may be null, comes first. */
json_t *view_json(const Snapshot *snapshot, double focus, const char *first_signal);

json_t *view_history_entry(double time, double distance, double lag);

#endif
