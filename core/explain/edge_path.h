/* The way that one match takes through the diagram, as the edges that it crosses. */
#ifndef SKORO_EXPLAIN_EDGE_PATH_H
#define SKORO_EXPLAIN_EDGE_PATH_H

#include "core/geometry/diagram.h"
#include "core/geometry/work_counter.h"

/* An edge that the route crosses: a vertex of `side` meets a segment of the other. */
typedef struct {
    SkoroSide side;
    Index vertex, segment;
    Interval allowed; /* the whole edge, or just the corner that the window leaves */
    double fraction;  /* where along the segment; set by edge_path_choose_fractions */
} Crossing;

typedef struct {
    Crossing *crossings; /* in order; neighbours with one side also share their segment */
    size_t count;
    bool is_complete; /* with free ends: it gets to a last line, and does not die on the way */
} EdgePath;

/* With pinned ends, a match must exist. With free ends, it goes as far as the last sample that
 * conforms. */
SkoroError edge_path_find(EdgePath *edges, const Diagram *diagram, bool has_free_ends,
                          WorkCounter *work);
void edge_path_free(EdgePath *edges);

/* A run is the crossings that share a segment. Only within one can order be a constraint. */
size_t edge_path_strip_end(const EdgePath *edges, size_t start);

/* The part of a crossing's edge that is both free and allowed. */
Interval crossing_free_interval(const Diagram *diagram, const Crossing *crossing);

/* Picks a point on each edge, strictly increasing wherever there is room. */
void edge_path_choose_fractions(EdgePath *edges, const Diagram *diagram);

static inline double crossing_time(const Crossing *crossing, const Diagram *diagram, SkoroSide side)
{
    return side == crossing->side
               ? diagram_time(diagram, side, crossing->vertex)
               : diagram_time_along(diagram, side, crossing->segment, crossing->fraction);
}

#endif
