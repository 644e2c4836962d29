/* Two whole traces, ready to be decided again and again at different thresholds. */
#ifndef SKORO_TRACE_PAIR_H
#define SKORO_TRACE_PAIR_H

#include "core/geometry/track.h"
#include "decider.h"

/* It points into itself, so it must not move. */
typedef struct {
    Decider decider;
    Track tracks[2]; /* empty where the caller's own arrays will do */
    double *scratch; /* two rows */
} Whole;

/* Each curve gets at least one segment. `options` and the traces must outlive it. Call whole_free
 * whatever the result. */
SkoroError whole_init(Whole *whole, const SkoroOptions *options, const SkoroTrace traces[2]);
void whole_free(Whole *whole);

/* The times that both curves cover: empty if from > to. */
Interval whole_overlap(const Whole *whole);

/* At the metric's present reach: whether there is a match with free, or with pinned, ends. */
bool whole_matches_freely(Whole *whole);
bool whole_matches_pinned(Whole *whole);

#endif
