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
 * vertex after the head. */
bool witness_keep_lag(Witness *witness, const Diagram *diagram);

/* Call this after a detour has moved the path's head. */
void witness_note_detour(Witness *witness, const Region *region);

#endif
