/* The storage behind one curve: a ring of vertices that grows by doubling. */
#ifndef SKORO_TRACK_H
#define SKORO_TRACK_H

#include <float.h>

#include "diagram.h"

typedef struct {
    Curve *curve; /* the view that the diagram reads */
    const SkoroOptions *options;
    bool is_scaled, bends;
    bool is_verbatim; /* each sample is one vertex, as it is */
    double *unscaled; /* if it bends: the last sample's values, and a row to work in */
    double *times, *values;
    size_t capacity; /* in vertices: a power of two */
} Track;

void track_init(Track *track, Curve *curve, const SkoroOptions *options);
void track_free(Track *track);

static inline size_t track_count(const Track *track)
{
    return (size_t)(track->curve->end - track->curve->first);
}

bool track_reserve(Track *track, size_t vertices);

/* Whether the sample could follow the last one. */
static inline SkoroError track_admits(const Track *track, double time, const double *values)
{
    const Curve *curve = track->curve;
    bool is_finite = isfinite(time);
    for (size_t k = 0; k < track->options->signal_count; k++)
        is_finite &= isfinite(values[k]) != 0;
    if (!is_finite)
        return SKORO_ERROR_NOT_FINITE;
    bool goes_back = curve->end > curve->first && time < curve_time(curve, curve->end - 1);
    return goes_back ? SKORO_ERROR_TIME_ORDER : SKORO_OK;
}

/* The vertices that must lie between the last sample and this one, if the track bends. */
size_t track_count_bends(const Track *track, double time, const double *values);

/* Adds `taken` of those `bends`, evenly chosen. There must be room. The sample follows. */
void track_append_bends(Track *track, double time, const double *values, size_t bends,
                        size_t taken);

/* There must be room, and the track must be verbatim and not empty. False if the sample is not
 * admitted. */
static inline bool track_append_verbatim(Track *track, double time, const double *values)
{
    Curve *curve = track->curve;
    Index end = curve->end;
    size_t slot = curve_slot(curve, end), signals = track->options->signal_count;
    if (!(time >= curve_time(curve, end - 1) && time <= DBL_MAX))
        return false;
    for (size_t k = 0; k < signals; k++) {
        if (!(fabs(values[k]) <= DBL_MAX))
            return false;
        track->values[slot * signals + k] = values[k];
    }
    track->times[slot] = time;
    curve->end = end + 1;
    return true;
}

/* There must be room. */
void track_append(Track *track, double time, const double *values);

/* There must be room, and the track must not bend. False if a sample is not admitted; some may then
 * have been appended. */
bool track_append_all(Track *track, SkoroTrace trace);

/* Adds a row of whole turns to every vertex from one on. */
void track_turn(Track *track, Index from, const double *turns);

/* Turns the system's angles from a vertex on, so that at `time` they are nearest the reference's.
 * `scratch` holds two rows. */
void track_align_angles(Track *system, const Diagram *diagram, Index from, double time,
                        double *scratch);

#endif
