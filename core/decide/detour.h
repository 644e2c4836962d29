/* Leads a path that is stuck round its obstacle, or proves that no path gets past.
 *
 * Where two paths meet they can swap tails. So if any path passes the stuck one, there is also one
 * that never lies on its other side. That leaves two searches, one for each way round, and each has
 * a single best answer: the path that keeps closest. A search finds it by moving crossings away
 * only as far as it must. It follows the outline of the obstacle, and never covers an area. */
#ifndef SKORO_DECIDE_DETOUR_H
#define SKORO_DECIDE_DETOUR_H

#include "core/geometry/work_counter.h"
#include "path.h"
#include "scan.h"

/* Gets the path across one more line, or onto a line of `goal`; it must stand before both of those.
 * False if no path can, or if the meter stops it. The path is then broken. */
bool detour_find(Path *path, const Region *region, Corner goal, WorkCounter *work);

/* The same, from a line of `goal` into its last cell. That corner must be free. */
bool detour_find_corner(Path *path, const Region *region, Corner goal, WorkCounter *work);

#endif
