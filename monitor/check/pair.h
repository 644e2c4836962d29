/* Two runs that belong together. It passes their rows to the matcher, holds a side back at a hole
 * until the other has got there too, and books in the ledger what has been compared. */
#ifndef SKORO_PAIR_H
#define SKORO_PAIR_H

#include "budget.h"
#include "matcher.h"
#include "pair_progress.h"
#include "shades.h"

/* A loss that only comparing shows. */
typedef enum {
    PAIR_OVERRUN, /* rows were dropped for want of room or time */
    PAIR_EXCUSED, /* a line across lost samples has killed the match */
    PAIR_UNHEARD, /* the other side needs rows of the run's prelude */
} PairLoss;

/* What a pair works with. All of it must outlive the pair. */
typedef struct {
    double slack;
    Runs *runs;
    Matcher *matcher;
    /* At a time of the side's front run. */
    void (*lose)(void *context, SkoroSide side, PairLoss loss, double time);
    /* May be null. This stretch has been compared, and its samples are about to go. */
    void (*compared)(void *context, Span stretch);
    double longest_stretch; /* a longer one is told of in pieces */
    void *context;
    Grants *grants; /* may be null */
} PairSetup;

typedef struct Pair Pair;

Pair *pair_create(const PairSetup *setup);
void pair_destroy(Pair *pair);

/* Takes up the two front runs. Times count from the reference's epoch. */
void pair_open(Pair *pair);

/* Passes on a row of the side's newest run, if that need not wait. */
bool pair_pass(Pair *pair, SkoroSide side, double time, const double *values);

/* Passes on the rows that wait, as far as they and the budget may go. True if none is left, and
 * both runs have ended. */
bool pair_flow(Pair *pair);

/* Sets `holds_reference`, which keeps the rows out of the matcher's own memory. */
void pair_hold_reference(Pair *pair, bool holds);

/* If `most` rows are held, gives up the older half: a system that comes back needs the newer. */
void pair_limit_held_reference(Pair *pair, size_t most);

/* Nothing more will be granted: from now on, rows that outlast one last budget are lost. */
void pair_hurry(Pair *pair);

/* Brings the ledger up to date. */
void pair_book(Pair *pair);

/* Whether a line across lost samples is yet to be compared. */
bool pair_has_bridges(const Pair *pair);

/* Tells of the stretch in hand, and books the rest of the system's run as it stands. */
void pair_settle(Pair *pair);

/* The runs are about to be removed. What it knows of their lines stays until the next pair. */
void pair_close(Pair *pair);

/* Whether the open pair has overlapped, and been compared. */
void pair_memo(Pair *pair, Memo *memo);

const Shades *pair_shades(const Pair *pair);
const PairProgress *pair_progress(const Pair *pair);

#endif
