/* A copy of the samples that a check holds, for work that must not hold up its decisions. */
#ifndef SKORO_SNAPSHOT_H
#define SKORO_SNAPSHOT_H

#include "monitor/config/check_config.h"
#include "trace.h"

/* Zero is a valid empty one. Its times count from `epoch`. */
typedef struct {
    const CheckConfig *config;
    char rig[LONGEST_RIG_NAME + 1]; /* empty if there is none */
    double epoch;
    Trace traces[2];
} Snapshot;

/* These reuse the snapshot's memory. Without enough, the traces are empty. `rig` may be null. */
void snapshot_take(Snapshot *snapshot, const CheckConfig *config, const char *rig, double epoch,
                   const SkoroMonitor *monitor, Span span);
void snapshot_copy(Snapshot *snapshot, const Snapshot *original, double from, double until);
void snapshot_free(Snapshot *snapshot);

size_t snapshot_bytes(const Snapshot *snapshot);

/* The times that both sides cover; NaN if one is empty. */
Span snapshot_common_span(const Snapshot *snapshot);

/* How much time a close look covers: enough tolerances, and enough samples. */
double close_look_width(const CheckConfig *config, double period);

/* The lag is sought beyond the slack, so that it still shows when it is the fault. */
static inline double lag_range(const CheckConfig *config)
{
    return 3 * check_config_slack(config);
}

#endif
