/* Keeps one path alive for as long as there is any: the witness walks it, and a detour gets it past
 * each obstacle. That gives the plain sweep's verdict, while the vertices that decide it are held.
 */
#ifndef SKORO_DECIDE_DECIDER_H
#define SKORO_DECIDE_DECIDER_H

#include "core/geometry/work_counter.h"
#include "path.h"

typedef struct {
    const Diagram *diagram;
    WorkCounter *work;
    Index vertices_per_sample; /* vertices to a sample */
    bool plain;                /* use the plain sweep instead */
    bool may_look_ahead; /* the curves are whole, so it may violate before the deciding sample */
} DeciderSetup;

typedef struct Decider Decider;

/* Null without memory. The diagram and the meter must outlive it. */
Decider *decider_create(const DeciderSetup *setup);

/* Takes null. */
void decider_destroy(Decider *decider);

const DeciderSetup *decider_setup(const Decider *decider);

typedef struct {
    SkoroVerdict verdict;
    Corner decided; /* the newest vertices that it covers */
} Decision;

Decision decider_decision(const Decider *decider);

/* Puts an earlier decision back. The decider then serves only to be started again. */
void decider_restore(Decider *decider, Decision decision);

/* Makes room for a curve of `vertices`. Deciding never allocates. */
bool decider_reserve(Decider *decider, SkoroSide side, size_t vertices);

/* Starts a match on the lines of `origin`, or exactly at that free corner. The first verdict covers
 * `seen`. */
void decider_start(Decider *decider, Corner start_corner, bool has_free_start, Corner decided);

/* Call before the curves drop the vertices before `oldest`, bar those that the window counts. */
void decider_forget_before(Decider *decider, Corner oldest);

/* Takes the samples up to `goal` in time order, and stops at the one that violates. */
SkoroVerdict decider_advance(Decider *decider, Corner goal);

/* The quick way to advance by the one vertex that `side` has just got. True if the match then
 * conforms; otherwise nothing has changed. */
bool decider_try_quick_step(Decider *decider, SkoroSide side);

/* Decides afresh, from the lines of `origin` to the end of the curves. */
SkoroVerdict decider_run_from(Decider *decider, Corner start_corner);

/* After a verdict of SKORO_CONFORMS: whether a path ends exactly at the newest corner. */
bool decider_reaches_corner(Decider *decider);

/* The proof of a verdict of SKORO_CONFORMS, unless the setup is plain. */
const Path *decider_path(const Decider *decider);

#endif
