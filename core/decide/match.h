/* What a monitor holds, and the life of its match: from a start to a violation, and afresh. */
#ifndef SKORO_DECIDE_MATCH_H
#define SKORO_DECIDE_MATCH_H

#include "core/geometry/curve_store.h"
#include "decider.h"

enum { SCRATCH_ROWS = 100 };

typedef enum {
    MATCH_PENDING, /* it will begin at `origin`, once both sides allow */
    MATCH_RUNNING,
    MATCH_FAILED, /* kept for skoro_monitor_blame until the next sample */
} MatchState;

struct SkoroMonitor {
    SkoroOptions options;
    SkoroSignal *signals;
    bool has_angles;
    double
        time_shifts[2]; /* taken off a side's times on their way in, and added on their way out */
    Diagram diagram;
    Index vertices_per_sample; /* vertices to a sample */
    WorkCounter work;
    Decider *decider;
    CurveStore stores[2];
    size_t max_vertices[2]; /* the vertices that each track may hold before it must drop or grow */
    MatchState match_state;
    bool is_finished; /* it died because no sample will follow */
    Corner start_corner;
    double since;
    size_t block_size; /* the samples of a side that a feed takes next */
    double *scratch;   /* SCRATCH_ROWS rows */
};

/* The first vertex of the sample that `vertex` belongs to. */
static inline Index monitor_sample_start(const SkoroMonitor *monitor, Index vertex)
{
    return vertex - vertex % monitor->vertices_per_sample;
}

/* The time up to which both sides are known. Neither may be empty. */
static inline double monitor_common_time(const SkoroMonitor *monitor)
{
    return diagram_overlap(&monitor->diagram).to;
}

/* After a violation, the next match begins where the side that is behind stands. So a side that ran
 * ahead loses nothing, and the new match is alive until fresh samples say otherwise. */
void match_prepare_next(SkoroMonitor *monitor);

/* Begins the match that was planned, if both sides allow. */
SkoroVerdict match_begin(SkoroMonitor *monitor);

/* The decider has found no match. Unless the angles were only on the wrong turn, the match dies.
 * Returns the verdict that stands. */
SkoroVerdict match_fail(SkoroMonitor *monitor, bool is_finished);

#endif
