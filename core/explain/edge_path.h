/* One match of two complete curves, as the list of edges that its path crosses. The plots draw this
 * path, and the exact distance computes its critical value.
 *
 * edge_path_find only fixes the edges, and edge_path_choose_fractions then picks a point on
 * each. */
#ifndef SKORO_EXPLAIN_EDGE_PATH_H
#define SKORO_EXPLAIN_EDGE_PATH_H

#include "core/geometry/diagram.h"
#include "core/geometry/work_counter.h"

/* An edge that the path crosses, where a vertex of `side` meets a segment of the other side. */
typedef struct {
    SkoroSide side;
    Index vertex, segment;
    Interval allowed; /* the whole edge, or only the corner that the window allows */
    double fraction;  /* the point on the segment, set by edge_path_choose_fractions */
} Crossing;

typedef struct {
    Crossing *crossings; /* in order; consecutive ones with the same side share their segment */
    size_t count;
    bool is_complete; /* the path reaches the end, and does not stop at a violation */
} EdgePath;

/* With pinned ends, this returns SKORO_ERROR_NO_PATH unless a match exists. With free ends, the
 * path goes as far as the last sample that conforms. Call edge_path_free even if this fails. */
SkoroError edge_path_find(EdgePath *edges, const Diagram *diagram, bool has_free_ends,
                          WorkCounter *work);
void edge_path_free(EdgePath *edges);

/* Returns the end of the crossings from `start` on that share a segment, and so lie in one strip.
 * Only within a strip does one crossing constrain the next. */
size_t edge_path_strip_end(const EdgePath *edges, size_t start);

/* The part of a crossing's edge that is both free and allowed. */
Interval crossing_free_interval(const Diagram *diagram, const Crossing *crossing);

/* Picks a point on each edge, so that the path is strictly increasing wherever there is room. */
void edge_path_choose_fractions(EdgePath *edges, const Diagram *diagram);

/* The time on `side` at the crossing's chosen point. */
static inline double crossing_time(const Crossing *crossing, const Diagram *diagram, SkoroSide side)
{
    return side == crossing->side
               ? diagram_time(diagram, side, crossing->vertex)
               : diagram_time_along(diagram, side, crossing->segment, crossing->fraction);
}

#endif
