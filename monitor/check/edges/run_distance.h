/* Measures the distance of a run: the least threshold at which all its matches succeed and its
 * edges pass. The monitor and `skoro check` both measure it here, from the same rows, so they
 * agree. */
#ifndef SKORO_EDGES_RUN_DISTANCE_H
#define SKORO_EDGES_RUN_DISTANCE_H

#include "adapters/event.h"
#include "monitor/check/storage/row_log.h"
#include "skoro/analysis.h"
#include "variation.h"

/* The rows of a pair of runs, or of a piece of one. They own all that they point to, except the
 * config, so they can be measured on any thread. */
typedef struct {
    const CheckConfig *config;
    StateLevels *state_levels; /* may be null if no signal holds states */
    RowLog logs[2];
    Span span;    /* where the logs cut the runs off; infinite where they have the runs' own ends */
    bool pins[2]; /* the runs' start and end are pinned */
    Variation *variations[2]; /* of the runs' earlier rows; null if the logs begin with the runs */
} RunRows;

/* The rows start empty, and stand for whole runs with free ends. */
void run_rows_init(RunRows *rows, const CheckConfig *config);
void run_rows_free(RunRows *rows);

static inline size_t run_rows_bytes(const RunRows *rows)
{
    return row_log_bytes(&rows->logs[0]) + row_log_bytes(&rows->logs[1]);
}

/* The bounds are NaN if there is nothing to compare. The search's `centre_lag` is not used. */
SkoroThresholdBounds run_rows_distance(const RunRows *rows, const SkoroThresholdSearch *search);

/* The same for the matches of whole rows alone, within a span whose ends are free. */
SkoroThresholdBounds run_rows_distance_within(const RunRows *rows,
                                              const SkoroThresholdSearch *search, Span span);

/* The distance to report for a run, from the one that was measured and the report's `min_distance`.
 * A check decides as the rows come, from at most a horizon of them, so a borderline distance may
 * fall on the other side of the threshold. This moves it to the side of the verdict. */
double distance_for_verdict(double distance, double min_distance, Verdict verdict,
                            double threshold);

#endif
