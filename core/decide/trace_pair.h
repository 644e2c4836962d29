/* Two complete traces with a diagram and a decider, ready to be decided repeatedly at different
 * values of delta. The least threshold, the exact distance and the plots all start from one. */
#ifndef SKORO_DECIDE_TRACE_PAIR_H
#define SKORO_DECIDE_TRACE_PAIR_H

#include "core/geometry/curve_store.h"
#include "decider.h"

/* A TracePair points into itself, so it must not be moved or copied. */
typedef struct {
    Diagram diagram;
    WorkCounter work;
    Decider *decider;
    CurveStore stores[2];         /* empty if the curve can use the caller's arrays as they are */
    double *sample_indices[2];    /* if a store subdivides: each vertex's fractional sample index */
    double *scratch;              /* two rows */
    const double *original_times; /* the system's times, once they have been shifted; or null */
    double *shifted_times;        /* the times that the system's curve uses instead */
} TracePair;

/* Gives each curve at least one segment. `options` and the traces must outlive the pair. Call
 * trace_pair_free even if this fails. */
SkoroError trace_pair_init(TracePair *pair, const SkoroOptions *options,
                           const SkoroTrace traces[2]);
void trace_pair_free(TracePair *pair);

/* Centres the time tolerance on `lag`, by subtracting it from the system's times. Returns false if
 * memory runs out. Only the first call with a lag other than 0 allocates. */
bool trace_pair_set_centre_lag(TracePair *pair, double lag);

/* Converts a fractional vertex index on a curve to a fractional sample index in its trace. */
double trace_pair_sample_index(const TracePair *pair, SkoroSide side, double vertex);

/* These decide whether a match exists at the metric's current delta. They also return false if the
 * work is cancelled. */
bool trace_pair_matches_free_ends(TracePair *pair);
bool trace_pair_matches_pinned_ends(TracePair *pair);

#endif
