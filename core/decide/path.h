/* One monotone path through the free space, which the witness extends and a detour repairs.
 *
 * The path stores only the order in which it crosses the lines of the two sides. That order fixes
 * its cells, and since the free space in a cell is convex, the exact points can be found later. */
#ifndef SKORO_DECIDE_PATH_H
#define SKORO_DECIDE_PATH_H

#include "region.h"

/* A zeroed Path is valid and empty. */
typedef struct {
    DiagramPosition head; /* its end: the lowest reachable position on the last line crossed */

    /* A ring for each side, with an entry for each vertex up to the head. The entry is the first
     * vertex of the other side whose line is still uncrossed when the path crosses this vertex's
     * line. So the crossing lies on segment `entry - 1`. If the path starts beyond this vertex's
     * line, the entry is at most the other side's start vertex. */
    Index *next[2];
    size_t capacities[2];
} Path;

/* Makes room for a curve of `vertices`, and keeps the entries of the vertices that the curve holds.
 * Returns false if memory runs out. */
bool path_reserve(Path *path, SkoroSide side, const Curve *curve, size_t vertices);
void path_free(Path *path);

static inline Index *path_next(const Path *path, SkoroSide side, Index vertex)
{
    return &path->next[side][(size_t)vertex & (path->capacities[side] - 1)];
}

/* Starts a new path at `start`, which lies on a line through `start_corner`. */
void path_start(Path *path, Corner start_corner, DiagramPosition start);

/* The cell in which the path starts. */
Corner path_first_cell(const Path *path, Corner start_corner);

/* Crosses the next line of `side`, at `fraction` of the other side's segment. */
static inline void path_cross(Path *path, SkoroSide side, double fraction)
{
    SkoroSide other = other_side(side);
    *path_next(path, side, ++path->head.at[side]) = path->head.at[other] + 1;
    path->head.fraction[side] = 0;
    path->head.fraction[other] = fraction;
}

/* Advances `count` corners along the diagonal. */
void path_cross_corners(Path *path, size_t count);

/* Moves the head back by `lines` to twice as many lines of the reference. The head stays where it
 * is if the path has no suitable position there. */
void path_backtrack(Path *path, const Region *region, Index lines);

/* Copies the entries of `side` from the source, going back from the head until the two paths meet
 * before `valid_before`. Returns the first entry that it has copied. */
Index path_take_tail(Path *path, const Path *source, SkoroSide side, Index first_line,
                     Index valid_before);

/* Given that the entries of `side` lead to the head, recomputes the other side's entries from
 * them. `changed` has the first entry of each side that no longer belongs to the old path. */
void path_derive_other_side(Path *path, SkoroSide side, Corner start_corner, Corner changed);

#endif
