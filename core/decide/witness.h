/* One path through the free space is enough to say "conforms". The witness walks one greedily, at
 * about one norm a step. Every place that it visits is reachable, so its guesses can cost time but
 * never change an answer. It cannot say "violates": it only gets stuck. */
#ifndef SKORO_WITNESS_H
#define SKORO_WITNESS_H

#include "core/geometry/diagram.h"

enum { TRAIL_LEVELS = 32 };

typedef struct {
    Place place;
    double lag; /* the lag of the system that it steers for */

    /* Places passed, ever sparser with age: the n-th goes to the level of n's lowest set bit. */
    Place trail[TRAIL_LEVELS];
    uint32_t trail_used, trail_count;
    Index next_mark;

    unsigned detours, patience; /* forced steps since it chose its lag, and how many it will bear */
    Index last_detour;
    Index next_vectors, vector_pause; /* when to try the vector loops again */
} Witness;

/* Begins anew at a reachable place, with no trail. */
void witness_start(Witness *witness, const Diagram *diagram, Place place);

/* Moves to another reachable place, and keeps the part of the trail that lies before it. */
void witness_move(Witness *witness, const Diagram *diagram, Place place);

/* Walks until it stands on a line of `goal`. False if it gets stuck before. */
bool witness_walk(Witness *witness, const Diagram *diagram, Corner goal);

/* Goes back to a place from the trail, to walk again at another lag. */
void witness_rewind(Witness *witness, const Diagram *diagram, Place place, double lag);

/* The newest place on the trail that lies at least `back` vertices before the witness. */
bool witness_recall(const Witness *witness, Index back, Place *place);

void witness_forget_before(Witness *witness, Corner oldest);

#endif
