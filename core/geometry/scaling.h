/* Maps the values of a sample before they become a vertex, so that the metric needs only one
 * absolute tolerance for each signal.
 *
 * A signal with a relative tolerance goes through the relative map, which is linear near zero and
 * logarithmic beyond. An angle is unwrapped, by adding the whole turns that bring it nearest its
 * previous value. All other signals stay as they are. */
#ifndef SKORO_GEOMETRY_SCALING_H
#define SKORO_GEOMETRY_SCALING_H

#include "metric.h"

bool scaling_is_needed(const SkoroOptions *options);
bool scaling_has_angles(const SkoroOptions *options);

/* `previous` is the side's last scaled row, or null if this row is its first. */
void scaling_row(const SkoroOptions *options, const double *values, const double *previous,
                 double *scaled);

/* Whether extra vertices are needed between samples, because the relative map turns the straight
 * segment between them into a curve. A window counts segments, and so rules extra vertices out. */
bool scaling_needs_subdivision(const SkoroOptions *options);

/* Given a vertex at `fraction` of a segment of unscaled values, returns the fraction at which the
 * next vertex must lie. Returns 1 if the rest of the segment stays straight enough. */
double scaling_next_vertex(const SkoroOptions *options, Segment segment, double fraction);

/* Inverts the relative map. An angle stays unwrapped. */
double scaling_undo(const SkoroSignal *signal, double scaled);

/* The multiple of `wrap` that, added to `system`, brings it nearest `reference`; 0 for a signal
 * that is not an angle. */
double scaling_turns_apart(const SkoroSignal *signal, double reference, double system);

#endif
