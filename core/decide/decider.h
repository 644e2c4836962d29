/* The choice between the witness and the sweep. It gives the plain sweep's verdict, as long as the
 * vertices that decide it are still held. */
#ifndef SKORO_DECIDER_H
#define SKORO_DECIDER_H

#include "sweep.h"
#include "witness.h"

typedef struct {
    Diagram diagram;
    Meter meter;
    Index stride;  /* vertices to a sample */
    bool plain;    /* never use the witness */
    bool foresees; /* the curves are whole, so it may violate before the deciding sample */
    Corner seen;   /* the newest vertices that the verdict covers */
    SkoroVerdict verdict;

    Sweep exact;       /* the plain sweep, left behind for as long as the witness will do */
    Sweep probe;       /* a short sweep from somewhere on the trail */
    Index probe_depth; /* the look-back that got the probe through; 0 if it is dead */
    Index credit;      /* the vertices that guesses may still go over */
    Index credited;    /* the rank up to which credit has been earned */
    bool has_witness;
    Witness witness;
} Decider;

bool decider_init(Decider *decider, const SkoroOptions *options);
void decider_free(Decider *decider);

/* Makes room for curves of `vertices` each. Deciding never allocates. */
bool decider_reserve(Decider *decider, size_t vertices);

/* Starts a match on the lines of `origin`, or exactly at that free corner. The first verdict covers
 * `seen`. */
void decider_start(Decider *decider, Corner origin, bool is_open, Corner seen);

/* Call before the curves drop the vertices before `oldest`, bar those that the window counts. */
void decider_forget_before(Decider *decider, Corner oldest);

/* Takes the samples up to `goal` in time order, and stops at the one that violates. */
SkoroVerdict decider_advance(Decider *decider, Corner goal);

/* Decides afresh, from the lines of `origin` to the end of the curves. */
SkoroVerdict decider_run_from(Decider *decider, Corner origin);

/* After a verdict of SKORO_CONFORMS: whether a path ends exactly at the newest corner. */
bool decider_reaches_corner(Decider *decider);

#endif
