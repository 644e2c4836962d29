/* One path through the free space is enough to say "conforms". The witness walks one greedily, at
 * about one norm a step. Every place that it visits is reachable, so its guesses can cost time but
 * never change an answer. It cannot say "violates": it only gets stuck. */
#ifndef SKORO_DECIDE_WITNESS_H
#define SKORO_DECIDE_WITNESS_H

#include "path.h"

typedef struct {
    Path path;
    double lag; /* the lag of the system that it steers for */
    unsigned forced_steps,
        refit_after; /* forced steps since it chose its lag, and how many it will bear */
    Index last_forced_at,
        backtracked_at; /* ranks; it turns back only once it has passed the last turn */
    Index next_vectors_at, vector_pause; /* when to try the vector loops again */
} Witness;

/* Begins anew, at a free place on a line of the origin. */
void witness_start(Witness *witness, const Diagram *diagram, Corner start_corner,
                   DiagramPosition start);

/* Walks until it stands on a line of `goal`. False if it gets stuck before. */
bool witness_walk(Witness *witness, const Region *region, Corner goal);

/* Takes one step on both sides, if that is free and keeps to its lag. Both must have a vertex more.
 */
bool witness_keep_lag(Witness *witness, const Diagram *diagram);

/* Its path has been led round an obstacle. */
void witness_note_detour(Witness *witness, const Region *region);

#endif
