/* A sample near an edge may have no partner only because the other side ends, or is excluded, where
 * the partner would be. Such an unmatched sample is accepted if the other side could have continued
 * to its value, judging by how much that side varies. A late ramp or wave passes, and an inrush
 * does not.
 *
 * The other side may show only later how much it varies. So a set keeps the samples that are not
 * accepted yet, or rather the worst of each kind. */
#ifndef SKORO_EDGES_UNMATCHED_H
#define SKORO_EDGES_UNMATCHED_H

#include "variation.h"

typedef enum {
    UNMATCHED_AT_EDGE, /* the other side has a value at its time, but not for long beyond */
    UNMATCHED_INSIDE,  /* it is too far from an edge to be a continuation */
    UNMATCHED_OUTSIDE, /* the other side has no value at its time */
    UNMATCHED_PLACES,
} UnmatchedPlace;

typedef struct {
    SkoroSide side;
    size_t signal;
    UnmatchedPlace place;
    double time, value;
    double partner; /* the other side's value nearest in time, or NaN */
    double excess;  /* as value_range_excess, against the values near its time */
} UnmatchedSample;

/* How much the sample is still off, in the signal's unit. It is accepted if this is at most 0.
 * `other` is the variation of the other side. */
double unmatched_shortfall(const UnmatchedSample *sample, const Variation *other,
                           const EdgeLimits *limits);

/* Set `signals`, and leave the rest zero. */
typedef struct {
    size_t signals;
    UnmatchedSample *slots; /* null while the set is empty */
} UnmatchedSet;

void unmatched_set_clear(UnmatchedSet *set);
void unmatched_set_add(UnmatchedSet *set, const UnmatchedSample *sample, const EdgeLimits *limits);

/* The earliest sample that is not accepted, among those that are outside or among the others; or
 * null. */
const UnmatchedSample *unmatched_set_find(const UnmatchedSet *set, bool is_outside,
                                          Variation *const variations[2], const EdgeLimits *limits);

/* By how much the threshold must rise for all the samples that are outside to be accepted. */
double unmatched_set_outside_shortfall(const UnmatchedSet *set, Variation *const variations[2],
                                       const EdgeLimits *limits);

/* Removes the samples that are not outside. */
void unmatched_set_keep_outside(UnmatchedSet *set);

#endif
