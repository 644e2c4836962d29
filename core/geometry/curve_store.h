/* Owns the vertices of one curve, in a ring that grows by doubling. Samples enter the core here:
 * the store validates them, scales them (see scaling.h) and turns them into vertices.
 *
 * Appending never allocates, so the caller must first make room with curve_store_reserve. */
#ifndef SKORO_GEOMETRY_CURVE_STORE_H
#define SKORO_GEOMETRY_CURVE_STORE_H

#include <float.h>

#include "diagram.h"

typedef struct {
    Curve *curve; /* the view that the diagram reads */
    const SkoroOptions *options;
    bool is_scaled, subdivides; /* as scaling_is_needed and scaling_needs_subdivision say */
    bool is_verbatim;           /* each sample becomes one vertex, unchanged */
    double *unscaled;           /* if `subdivides`: the last sample's values, and a scratch row */
    double *times, *values;
    size_t capacity; /* in vertices: a power of two */
} CurveStore;

/* The curve and the options must outlive the store. */
void curve_store_init(CurveStore *store, Curve *curve, const SkoroOptions *options);
void curve_store_free(CurveStore *store);

/* The number of vertices that are held. */
static inline size_t curve_store_count(const CurveStore *store)
{
    return (size_t)(store->curve->end - store->curve->first);
}

/* Makes room for `vertices` in all. Returns false if memory runs out. */
bool curve_store_reserve(CurveStore *store, size_t vertices);

/* Checks that a sample is finite, and not earlier than the last one. */
static inline SkoroError curve_store_validate(const CurveStore *store, double time,
                                              const double *values)
{
    const Curve *curve = store->curve;
    bool is_finite = isfinite(time);
    for (size_t k = 0; k < store->options->signal_count; k++)
        is_finite &= isfinite(values[k]) != 0;
    if (!is_finite)
        return SKORO_ERROR_NOT_FINITE;
    bool goes_back = curve->end > curve->first && time < curve_time(curve, curve->end - 1);
    return goes_back ? SKORO_ERROR_TIME_ORDER : SKORO_OK;
}

/* The number of extra vertices that subdivision needs between the last sample and this one. */
size_t curve_store_count_extra(const CurveStore *store, double time, const double *values);

/* Appends `taken` of those `extra` vertices, spread evenly. The caller then appends the sample. */
void curve_store_append_extra(CurveStore *store, double time, const double *values, size_t extra,
                              size_t taken);

/* The fast path, which validates and appends at once. The store must be verbatim and not empty.
 * `curve` and `signals` are the store's. Returns false if the sample is invalid. */
ALWAYS_INLINE bool curve_store_append_verbatim(CurveStore *store, Curve *curve, size_t signals,
                                               double time, const double *values)
{
    Index end = curve->end;
    size_t slot = curve_slot(curve, end);
    double *restrict row = store->values + slot * signals;
    /* Only a finite number times 0 is 0, so one test covers them all. */
    double zero = 0 * time;
    for (size_t k = 0; k < signals; k++) {
        zero += 0 * values[k];
        row[k] = values[k];
    }
    if (!(zero == 0 && time >= curve_time(curve, end - 1)))
        return false;
    store->times[slot] = time;
    curve->end = end + 1;
    return true;
}

/* The sample must be valid. */
void curve_store_append(CurveStore *store, double time, const double *values);

/* The store must not subdivide. Returns false if a sample is invalid, in which case some of the
 * samples may have been appended. */
bool curve_store_append_all(CurveStore *store, SkoroTrace trace);

/* Adds `turns`, a multiple of `wrap` for each signal, to every vertex from `from` on. */
void curve_store_add_turns(CurveStore *store, Index from, const double *turns);

/* Adds whole turns to the system's angles from vertex `from` on, so that at `time` they are nearest
 * the reference's. `scratch` holds two rows. */
void curve_store_align_angles(CurveStore *system, const Diagram *diagram, Index from, double time,
                              double *scratch);

#endif
