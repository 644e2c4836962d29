/* The fields of a monitor, and the life cycle of its match. A match is pending until both sides
 * have samples, and then runs until it fails. The next sample after a failure prepares a new
 * match. */
#ifndef SKORO_DECIDE_MATCH_H
#define SKORO_DECIDE_MATCH_H

#include "core/geometry/curve_store.h"
#include "decider.h"

/* Enough for blame.c, which needs the most. */
enum { SCRATCH_ROWS = 100 };

typedef enum {
    MATCH_PENDING, /* the match will begin at `start_corner`, once both sides allow */
    MATCH_RUNNING,
    MATCH_FAILED, /* kept for skoro_monitor_blame until the next sample */
} MatchState;

struct SkoroMonitor {
    SkoroOptions options;
    SkoroSignal *signals; /* the copy that `options` points to */
    bool has_angles;
    double time_shifts[2]; /* subtracted from a side's times on input, added on output */
    Diagram diagram;
    Index vertices_per_sample;
    WorkCounter work;
    Decider *decider;
    CurveStore stores[2];
    size_t max_vertices[2]; /* a store with this many must drop some or grow */
    Index quick_until[2];   /* a push may take the fast path for the vertices before this one */
    MatchState match_state;
    bool is_finished;      /* the match failed because no sample will follow */
    bool has_lone_suspect; /* the last blame found that all other signals conform */
    Corner start_corner;   /* the match starts on one of the two lines through this corner */
    double since;          /* the later of that corner's two times */
    size_t block_size;     /* the limit on each side's samples in the last block that was fed */
    double *scratch;       /* SCRATCH_ROWS rows */
};

/* The first vertex of the sample that `vertex` belongs to. */
static inline Index monitor_sample_start(const SkoroMonitor *monitor, Index vertex)
{
    return vertex - vertex % monitor->vertices_per_sample;
}

/* The time up to which both sides are known. Both must have a sample. */
static inline double monitor_common_time(const SkoroMonitor *monitor)
{
    return diagram_overlap(&monitor->diagram).to;
}

/* Call this after anything that changes the verdict or the room in a store. */
static inline void monitor_allow_quick_pushes(SkoroMonitor *monitor)
{
    bool is_quick = monitor->match_state == MATCH_RUNNING && !monitor->options.plain_sweep &&
                    decider_decision(monitor->decider).verdict == SKORO_CONFORMS &&
                    monitor->stores[0].is_verbatim;
    for (SkoroSide side = 0; side < 2; side++)
        monitor->quick_until[side] =
            is_quick ? monitor->diagram.curves[side].first + monitor->max_vertices[side] : 0;
}

/* After a violation, puts the next match's start at the common time. So a side that ran ahead loses
 * no samples, and the new match can fail only because of new samples. */
void match_prepare_next(SkoroMonitor *monitor);

/* Begins the pending match if both sides allow, and returns its verdict. */
SkoroVerdict match_begin(SkoroMonitor *monitor);

/* Call this when the decider has found no match. The match fails, unless shifting the angles by
 * whole turns rescues it. Returns the final verdict. */
SkoroVerdict match_fail(SkoroMonitor *monitor, bool is_finished);

#endif
