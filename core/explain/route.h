/* The way that one match takes through the diagram, as the edges that it crosses. */
#ifndef SKORO_ROUTE_H
#define SKORO_ROUTE_H

#include "core/geometry/diagram.h"
#include "core/geometry/meter.h"

/* An edge that the route crosses: a vertex of `side` meets a segment of the other. */
typedef struct {
    SkoroSide side;
    Index vertex, segment;
    Interval allowed; /* the whole edge, or just the corner that the window leaves */
    double part;      /* where along the segment; set by route_settle */
} Crossing;

typedef struct {
    Crossing *crossings; /* in order; neighbours with one side also share their segment */
    size_t count;
    bool is_complete; /* with free ends: it gets to a last line, and does not die on the way */
} Route;

/* With pinned ends, a match must exist. With free ends, it goes as far as the last sample that
 * conforms. */
SkoroError route_find(Route *route, const Diagram *diagram, bool is_open, Meter *meter);
void route_free(Route *route);

/* A run is the crossings that share a segment. Only within one can order be a constraint. */
size_t route_run_end(const Route *route, size_t start);

/* The part of a crossing's edge that is both free and allowed. */
Interval route_opening(const Diagram *diagram, const Crossing *crossing);

/* Picks a point on each edge, strictly increasing wherever there is room. */
void route_settle(Route *route, const Diagram *diagram);

static inline double crossing_time(const Crossing *crossing, const Diagram *diagram, SkoroSide side)
{
    return side == crossing->side
               ? diagram_time(diagram, side, crossing->vertex)
               : diagram_time_along(diagram, side, crossing->segment, crossing->part);
}

#endif
