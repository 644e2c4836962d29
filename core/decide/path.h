/* One path through the free space, kept as the order in which it crosses the two sides' lines. */
#ifndef SKORO_DECIDE_PATH_H
#define SKORO_DECIDE_PATH_H

#include "region.h"

/* Leave it zero to begin with. */
typedef struct {
    DiagramPosition
        head; /* where it ends: the lowest place that it can reach on the last line crossed */

    /* A ring for each side. For a vertex up to the head: the first vertex of the other side whose
     * line the path has yet to cross when it crosses this one's. That is at most the other side's
     * origin if the path starts beyond this line. */
    Index *next[2];
    size_t capacities[2];
    Corner changed; /* the first entry of each side that the last search has touched */
} Path;

/* Makes room for a curve of `vertices`, and keeps the part of the path that the curve holds. */
bool path_reserve(Path *path, SkoroSide side, const Curve *curve, size_t vertices);
void path_free(Path *path);

static inline Index *path_next(const Path *path, SkoroSide side, Index vertex)
{
    return &path->next[side][(size_t)vertex & (path->capacities[side] - 1)];
}

/* Begins anew, at a place on a line of the origin. */
void path_start(Path *path, Corner start_corner, DiagramPosition start);

/* Crosses the next line of `side`, at a part of the other side's segment. */
static inline void path_cross(Path *path, SkoroSide side, double fraction)
{
    SkoroSide other = other_side(side);
    *path_next(path, side, ++path->head.at[side]) = path->head.at[other] + 1;
    path->head.fraction[side] = 0;
    path->head.fraction[other] = fraction;
}

/* Goes on along the diagonal, from corner to corner. */
void path_cross_corners(Path *path, size_t count);

/* Takes the head back to a line of the reference, `lines` before it or a few more. It stays if the
 * path has no such place. */
void path_backtrack(Path *path, const Region *region, Index lines);

/* The entries of `side` lead to the head. Works the other side's out from them. */
void path_derive_other_side(Path *path, SkoroSide side, Corner start_corner);

#endif
