/* Reroutes a path that is stuck at an obstacle, or proves that no path gets past it. This is not in
 * the paper, but gives the same answers as the paper's sweep.
 *
 * Two paths that meet can swap their tails. So if any path gets past the stuck one, then some path
 * does so while staying on one side of the stuck one throughout. That leaves two searches, one for
 * each side, and each has a single best answer: the path that stays closest (path_search.h). */
#ifndef SKORO_DECIDE_DETOUR_H
#define SKORO_DECIDE_DETOUR_H

#include "core/geometry/work_counter.h"
#include "extremes.h"

/* Gets the path across one more line, or onto a line through `goal`. The head must be before both
 * lines through `goal`. Returns false if no path can get there or the work is cancelled, and the
 * path is then invalid, except that its head shows about how far any path gets. */
bool detour_find(Path *path, Extremes *extremes, Region *region, Corner goal, WorkCounter *work);

/* As detour_find, but from a line through `goal` into the cell that ends at that corner. The corner
 * must be free. */
bool detour_find_corner(Path *path, const Region *region, Corner goal, WorkCounter *work);

#endif
