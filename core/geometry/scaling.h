/* Maps samples into a space where one absolute tolerance means what the user asked for. */
#ifndef SKORO_GEOMETRY_SCALING_H
#define SKORO_GEOMETRY_SCALING_H

#include "metric.h"

bool scaling_is_needed(const SkoroOptions *options);
bool scaling_has_angles(const SkoroOptions *options);

/* `previous` is the side's last scaled row, or null for its first. */
void scaling_row(const SkoroOptions *options, const double *values, const double *previous,
                 double *scaled);

/* The relative map bends a straight line, so the line between two samples needs vertices of its
 * own. A window counts segments, and so rules them out. */
bool scaling_needs_subdivision(const SkoroOptions *options);

/* How far along a line of unscaled values the vertex after the one at `part` must lie; 1 if the
 * rest is straight enough. */
double scaling_next_vertex(const SkoroOptions *options, Segment segment, double fraction);

/* Undoes the relative map. An angle stays unwrapped. */
double scaling_undo(const SkoroSignal *signal, double scaled);

/* The whole turns to add to the system's angle that bring it nearest the reference's. */
double scaling_turns_apart(const SkoroSignal *signal, double reference, double system);

#endif
