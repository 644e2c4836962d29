/* The witness extends one path greedily through the free space, at a cost of about one norm for
 * each step. One path is enough to prove that the streams conform, so this handles nearly every
 * sample of a healthy stream. It is not in the paper.
 *
 * The witness steps from corner to free corner, and tries to keep a constant lag. When the corner
 * at that lag is not free, it takes a forced step in another direction. Every position that it
 * visits is reachable, so a bad guess can cost time but cannot change a verdict. The witness cannot
 * prove a violation: it only gets stuck, and a detour (detour.h) takes over. */
#ifndef SKORO_DECIDE_WITNESS_H
#define SKORO_DECIDE_WITNESS_H

#include "path.h"

typedef struct {
    Path path;
    double lag;            /* the lag of the system that the witness tries to keep */
    Interval quick_lags;   /* at which witness_keep_lag may step; empty until the first walk */
    unsigned forced_steps; /* since the lag was last fitted */
    unsigned refit_after;  /* the number of forced steps at which the lag is fitted again */

    /* These count progress as corner_rank does. */
    Index last_forced_at;
    Index backtracked_at;  /* the witness must pass this before it backtracks again */
    Index next_vectors_at; /* the vector loops are not tried before this */
    Index vector_pause;    /* the wait after their last failure */
} Witness;

/* Starts a new path at `start`, a free position on a line through `start_corner`. */
void witness_start(Witness *witness, const Diagram *diagram, Corner start_corner,
                   DiagramPosition start);

/* Walks until the head is on a line through `goal`. Returns false if it gets stuck first. */
bool witness_walk(Witness *witness, const Region *region, Corner goal);

/* Takes one diagonal step, if the next corner is free and keeps the lag. Both sides must have a
 * vertex after the head. `signals` is the metric's. */
ALWAYS_INLINE bool witness_keep_lag(Witness *witness, const Diagram *diagram, size_t signals)
{
    const Curve *reference = &diagram->curves[0], *system = &diagram->curves[1];
    Index own = witness->path.head.at[0] + 1, other = witness->path.head.at[1] + 1;
    size_t slots[2] = {curve_slot(reference, own), curve_slot(system, other)};
    double lag = system->times[slots[1]] - reference->times[slots[0]];
    if (!(lag >= witness->quick_lags.from && lag <= witness->quick_lags.to &&
          metric_value_distance_of(&diagram->metric, signals,
                                   reference->values + slots[0] * signals,
                                   system->values + slots[1] * signals) <= diagram->metric.delta))
        return false;
    *path_next(&witness->path, 0, own) = other;
    *path_next(&witness->path, 1, other) = own + 1;
    witness->path.head = (DiagramPosition){{own, other}, {0, 0}};
    return true;
}

/* Call this after a detour has moved the path's head. */
void witness_note_detour(Witness *witness, const Region *region);

#endif
