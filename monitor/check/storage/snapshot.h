/* A copy of the samples that a check holds, for work that must not hold up its decisions. */
#ifndef SKORO_STORAGE_SNAPSHOT_H
#define SKORO_STORAGE_SNAPSHOT_H

#include "skoro/analysis.h"
#include "state_levels.h"
#include "trace.h"
#include "uncompared_spans.h"

/* Zero is a valid empty one. Its times count from `epoch`. */
typedef struct {
    const CheckConfig *config;
    char rig[MAX_RIG_NAME_LENGTH + 1]; /* empty if there is none */
    double epoch;
    StateLevels *state_levels; /* its own; may be null if no signal holds states */
    Trace traces[2];
    SkoroRows uncopied[2];

    /* Only for a picture. */
    Trace breaks[2]; /* with no values: the times of the rows from which no line leads on */
    UncomparedSpans uncompared;
} Snapshot;

/* These reuse the snapshot's memory. Without enough, the traces are empty. `rig` may be null. */
void snapshot_begin(Snapshot *snapshot, const CheckConfig *config, const char *rig, double epoch,
                    const SkoroMonitor *monitor, Span span);
void snapshot_copy(Snapshot *snapshot, const Snapshot *original, double from, double until);
void snapshot_set_levels(Snapshot *snapshot, const StateLevels *state_levels);
void snapshot_clear(Snapshot *snapshot);
void snapshot_free(Snapshot *snapshot);

/* Copies up to so many bytes of each side of one that was begun. False if the monitor has let them
 * go meanwhile. */
bool snapshot_fill(Snapshot *snapshot, const SkoroMonitor *monitor, size_t bytes);

static inline bool snapshot_is_filled(const Snapshot *snapshot)
{
    return snapshot->uncopied[0].count + snapshot->uncopied[1].count == 0;
}

size_t snapshot_bytes(const Snapshot *snapshot);

/* The times that both sides cover; NaN if one is empty. */
Span snapshot_common_span(const Snapshot *snapshot);

/* How much time a close look covers: enough tolerances, and enough samples. */
double close_look_width(const CheckConfig *config, double period);

double snapshot_close_width(const Snapshot *snapshot);

/* The lag is sought beyond the slack, so that it still shows when it is the fault. */
static inline double lag_range(const CheckConfig *config)
{
    return 3 * check_config_max_lag(config);
}

#endif
