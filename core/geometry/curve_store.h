/* The storage behind one curve: a ring of vertices that grows by doubling. */
#ifndef SKORO_GEOMETRY_CURVE_STORE_H
#define SKORO_GEOMETRY_CURVE_STORE_H

#include <float.h>

#include "diagram.h"

typedef struct {
    Curve *curve; /* the view that the diagram reads */
    const SkoroOptions *options;
    bool is_scaled, subdivides;
    bool is_verbatim; /* each sample is one vertex, as it is */
    double *unscaled; /* if it extra: the last sample's values, and a row to work in */
    double *times, *values;
    size_t capacity; /* in vertices: a power of two */
} CurveStore;

void curve_store_init(CurveStore *store, Curve *curve, const SkoroOptions *options);
void curve_store_free(CurveStore *store);

static inline size_t curve_store_count(const CurveStore *store)
{
    return (size_t)(store->curve->end - store->curve->first);
}

bool curve_store_reserve(CurveStore *store, size_t vertices);

/* Whether the sample could follow the last one. */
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

/* The vertices that must lie between the last sample and this one, if the track extra. */
size_t curve_store_count_extra(const CurveStore *store, double time, const double *values);

/* Adds `taken` of those `extra`, evenly chosen. There must be room. The sample follows. */
void curve_store_append_extra(CurveStore *store, double time, const double *values, size_t extra,
                              size_t taken);

/* There must be room, and the track must be verbatim and not empty. False if the sample is not
 * admitted. */
static inline bool curve_store_append_verbatim(CurveStore *store, double time, const double *values)
{
    Curve *curve = store->curve;
    Index end = curve->end;
    size_t slot = curve_slot(curve, end), signals = store->options->signal_count;
    if (!(time >= curve_time(curve, end - 1) && time <= DBL_MAX))
        return false;
    for (size_t k = 0; k < signals; k++) {
        if (!(fabs(values[k]) <= DBL_MAX))
            return false;
        store->values[slot * signals + k] = values[k];
    }
    store->times[slot] = time;
    curve->end = end + 1;
    return true;
}

/* There must be room. */
void curve_store_append(CurveStore *store, double time, const double *values);

/* There must be room, and the track must not bend. False if a sample is not admitted; some may then
 * have been appended. */
bool curve_store_append_all(CurveStore *store, SkoroTrace trace);

/* Adds a row of whole turns to every vertex from one on. */
void curve_store_add_turns(CurveStore *store, Index from, const double *turns);

/* Turns the system's angles from a vertex on, so that at `time` they are nearest the reference's.
 * `scratch` holds two rows. */
void curve_store_align_angles(CurveStore *system, const Diagram *diagram, Index from, double time,
                              double *scratch);

#endif
