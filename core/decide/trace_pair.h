/* Two whole traces, ready to be decided again and again at different thresholds. */
#ifndef SKORO_DECIDE_TRACE_PAIR_H
#define SKORO_DECIDE_TRACE_PAIR_H

#include "core/geometry/curve_store.h"
#include "decider.h"

/* It points into itself, so it must not move. */
typedef struct {
    Diagram diagram;
    WorkCounter work;
    Decider *decider;
    CurveStore stores[2];         /* empty where the caller's own arrays will do */
    double *sample_indices[2];    /* if a track bends: each vertex's place among the samples */
    double *scratch;              /* two rows */
    const double *original_times; /* of the system, once it may be moved; or null */
    double *shifted_times;
} TracePair;

/* Each curve gets at least one segment. `options` and the traces must outlive it. Call
 * trace_pair_free whatever the result. */
SkoroError trace_pair_init(TracePair *pair, const SkoroOptions *options,
                           const SkoroTrace traces[2]);
void trace_pair_free(TracePair *pair);

/* Lets the time slack lie round this lag of the system, by moving that back. False without memory,
 * which only the first call needs. */
bool trace_pair_set_centre_lag(TracePair *pair, double lag);

/* A place on a curve, in vertices, as one in its trace's samples. */
double trace_pair_sample_index(const TracePair *pair, SkoroSide side, double vertex);

/* At the metric's present reach: whether there is a match with free, or with pinned, ends. */
bool trace_pair_matches_free_ends(TracePair *pair);
bool trace_pair_matches_pinned_ends(TracePair *pair);

#endif
