/* A copy of the rows that a check holds. Plots, evidence files and distances are made from a
 * snapshot on another thread, so that they do not delay the check's decisions. A large copy can be
 * made in slices, between which the check goes on.
 *
 * A snapshot owns all that it points to, except the config. Its levels are compact. */
#ifndef SKORO_STORAGE_SNAPSHOT_H
#define SKORO_STORAGE_SNAPSHOT_H

#include "row_log.h"
#include "skoro/analysis.h"
#include "state_levels.h"
#include "trace.h"
#include "uncompared_spans.h"

/* Zero is a valid empty snapshot. Its times count from `epoch`. */
typedef struct {
    const CheckConfig *config;
    char rig[MAX_RIG_NAME_LENGTH + 1]; /* empty if there is none */
    double epoch;
    StateLevels *state_levels; /* may be null if no signal holds states */
    Trace traces[2];
    SkoroRowRange uncopied[2]; /* the rows that snapshot_fill has yet to copy */

    /* Only check_plot_snapshot fills in these three. */
    RowLog aside[2]; /* the rows that are not whole */
    Trace breaks[2]; /* times only: the rows after which a plot draws no line */
    UncomparedSpans uncompared;
} Snapshot;

/* Chooses the rows in `monitor` that cover the span, and makes room for snapshot_fill to copy them.
 * The snapshot's memory is reused. Without enough, the traces stay empty. `rig` may be null. */
void snapshot_begin(Snapshot *snapshot, const CheckConfig *config, const char *rig, double epoch,
                    const SkoroMonitor *monitor, Span span);

/* Copies the part of `original` that covers these times. Memory is treated in the same way. */
void snapshot_copy(Snapshot *snapshot, const Snapshot *original, double from, double until);

/* Gives the snapshot its own copy of the levels, which may be null. */
void snapshot_set_levels(Snapshot *snapshot, const StateLevels *state_levels);

/* Empties the traces, and keeps their memory. */
void snapshot_clear(Snapshot *snapshot);
void snapshot_free(Snapshot *snapshot);

/* Copies the next slice: for each side, one row more than fits in `bytes`. Returns false if
 * `monitor` has dropped those rows since snapshot_begin. */
bool snapshot_fill(Snapshot *snapshot, const SkoroMonitor *monitor, size_t bytes);

static inline bool snapshot_is_filled(const Snapshot *snapshot)
{
    return snapshot->uncopied[0].count + snapshot->uncopied[1].count == 0;
}

/* Adds a row that is not whole. Without memory it is left out. */
void snapshot_add_aside(Snapshot *snapshot, SkoroSide side, double time, const double *values,
                        RowKind kind);

/* Call this after adding rows in any way other than by snapshot_fill. */
void snapshot_compact_levels(Snapshot *snapshot);

/* Passes on a side's whole rows and its others, in order of time. */
void snapshot_visit_rows(const Snapshot *snapshot, SkoroSide side, RowHandler *handler,
                         void *context);

/* The memory that the rows take. */
size_t snapshot_bytes(const Snapshot *snapshot);

/* The times that both sides cover; NaN if a side is empty. */
Span snapshot_common_span(const Snapshot *snapshot);

/* How many seconds a close-up plot covers: enough time tolerances, and enough samples at this
 * period. */
double close_up_width(const CheckConfig *config, double period);

/* The same for the mean period of the snapshot's slower side. */
double snapshot_close_up_width(const Snapshot *snapshot);

/* How far to search for a lag. It goes beyond the time tolerance, so that the lag still shows when
 * it is the fault. */
static inline double lag_range(const CheckConfig *config)
{
    return 3 * check_config_max_lag(config);
}

#endif
