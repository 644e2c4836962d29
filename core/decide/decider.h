/* Decides whether a match exists, as the curves grow. Both the monitor and the computations on
 * whole traces go through a decider.
 *
 * One path is enough to prove a match, so the decider keeps only one. The witness (witness.h)
 * extends that path cheaply, and when the witness is stuck a detour (detour.h) repairs the path or
 * proves that no path exists. The verdict equals that of the paper's sweep (sweep.h), provided that
 * the curves still hold the vertices that determine it. */
#ifndef SKORO_DECIDE_DECIDER_H
#define SKORO_DECIDE_DECIDER_H

#include "extremes.h"
#include "sweep.h"
#include "witness.h"

typedef struct {
    const Diagram *diagram;
    WorkCounter *work;
    Index vertices_per_sample; /* a verdict always covers whole samples */
    bool plain;                /* use the sweep instead of the witness and detours */
    bool may_look_ahead; /* the curves are complete, so a violation need not wait for its sample */
} DeciderSetup;

/* The fields are here only so that decider_try_quick_step can be inline. */
typedef struct {
    DeciderSetup setup;
    Corner decided; /* the newest vertices that the verdict covers */
    SkoroVerdict verdict;
    Sweep *sweep;    /* replaces the witness if the setup is plain; otherwise null */
    Witness witness; /* while the match conforms, its head is on a line through `decided` */
    Region region;
    Extremes extremes;
    BoxCache boxes[2];
} Decider;

/* Returns null if memory runs out. The diagram and the work counter must outlive the decider. */
Decider *decider_create(const DeciderSetup *setup);

void decider_destroy(Decider *decider);

const DeciderSetup *decider_setup(const Decider *decider);

typedef struct {
    SkoroVerdict verdict;
    Corner decided; /* the newest vertices that the verdict covers */
} Decision;

Decision decider_decision(const Decider *decider);

/* Puts an earlier decision back, but not its path. The decider must be restarted before it decides
 * again. */
void decider_restore(Decider *decider, Decision decision);

/* Makes room for a curve of `vertices`, so that deciding never allocates. Returns false if memory
 * runs out. */
bool decider_reserve(Decider *decider, SkoroSide side, size_t vertices);

/* Starts a new match, and decides it up to `decided`. With a free start the match may begin
 * anywhere on the two lines through `start_corner`. Otherwise it begins at that corner, which must
 * be free. */
void decider_start(Decider *decider, Corner start_corner, bool has_free_start, Corner decided);

/* Call this before the curves drop the vertices before `oldest`. They must keep those that the
 * window still counts. */
void decider_forget_before(Decider *decider, Corner oldest);

/* Takes the samples up to `goal` in time order, and stops at one that violates. */
SkoroVerdict decider_advance(Decider *decider, Corner goal);

/* The fast path for a single new vertex of `side`. Returns true if the match conforms with that
 * vertex. Otherwise nothing has changed, and the caller must use decider_advance. The match
 * must conform so far, and the setup must not be plain. `diagram` is the setup's. */
ALWAYS_INLINE bool decider_try_quick_step(Decider *decider, const Diagram *diagram, SkoroSide side,
                                          size_t signals)
{
    SkoroSide other = other_side(side);
    if (decider->witness.path.head.at[other] < decider->decided.at[other] &&
        !witness_keep_lag(&decider->witness, diagram, signals))
        return false;
    decider->decided.at[side]++;
    return true;
}

/* Starts a new match with a free start at `start_corner`, and decides it to the end of the
 * curves. */
SkoroVerdict decider_run_from(Decider *decider, Corner start_corner);

/* After SKORO_CONFORMS: whether a path ends exactly at the newest corner, which must be free. */
bool decider_reaches_corner(Decider *decider);

/* The path that proves a verdict of SKORO_CONFORMS. A plain decider has none. */
const Path *decider_path(const Decider *decider);

#endif
