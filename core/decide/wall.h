/* A cheap proof of a violation: a vertex that every match must pass, and that is near no part of
 * the other curve. Most real faults leave one, and then need no sweep. */
#ifndef SKORO_WALL_H
#define SKORO_WALL_H

#include "core/geometry/diagram.h"

/* Tries a few vertices past `stuck`, at O(W) each, in the curves up to `last`. A match may start on
 * the lines of the vertices at `origin_times`. */
bool wall_lies_ahead(const Diagram *diagram, const double origin_times[2], Corner stuck,
                     Corner last);

/* Whether every match that reaches a line of `last` must pass the lines of `corner` on its way. */
bool wall_leaves_no_way_round(const Diagram *diagram, const double origin_times[2], Corner corner,
                              Corner last);

#endif
