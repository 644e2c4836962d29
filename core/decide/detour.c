#include "detour.h"

#include "path_search.h"

/* Sets up a search for a way across `line`, on `segment` or later. */
static PathSearch start_search(Path *path, const Region *region, SkoroSide side, Index line,
                               Index segment, Corner goal)
{
    *path_next(path, side, line) = segment + 1;
    return (PathSearch){path, {region, 0}, side, line, line, line, goal.at[other_side(side)],
                        true, SEARCHING};
}

/* The search that has made fewer tests goes next, so a detour costs at most twice as much as the
 * cheaper search. */
static bool alternate_searches(Path *path, PathSearch searches[2], WorkCounter *work)
{
    for (;;) {
        bool is_second = searches[0].status == IMPOSSIBLE ||
                         (searches[1].status == SEARCHING &&
                          searches[1].scanner.tests < searches[0].scanner.tests);
        PathSearch *search = &searches[is_second];
        path->changed = (Corner){{searches[0].first_moved, searches[1].first_moved}};
        if (search->status == IMPOSSIBLE)
            return false;
        size_t before = search->scanner.tests;
        search->status = path_search_step(search);
        if (!work_counter_add(work, search->scanner.tests - before))
            return false;
        if (search->status == FOUND) {
            path_derive_other_side(path, search->side, search->scanner.region->starts.corner);
            return true;
        }
    }
}

/* Crosses the next line of `side` directly from the head's cell, if that is possible. */
static bool leave_cell(Path *path, const Region *region, SkoroSide side)
{
    SkoroSide other = other_side(side);
    Interval exit =
        region_free_interval(region, side, path->head.at[side] + 1, path->head.at[other]);
    exit.from = larger(exit.from, path->head.fraction[other]);
    if (!interval_is_empty(exit))
        path_cross(path, side, exit.from);
    return !interval_is_empty(exit);
}

bool detour_find(Path *path, const Region *region, Corner goal, WorkCounter *work)
{
    if (leave_cell(path, region, SKORO_REFERENCE) || leave_cell(path, region, SKORO_SYSTEM))
        return true;
    const Index *at = path->head.at;
    PathSearch searches[2] = {
        start_search(path, region, SKORO_REFERENCE, at[0] + 1, at[1] + 1, goal),
        start_search(path, region, SKORO_SYSTEM, at[1] + 1, at[0] + 1, goal)};
    return alternate_searches(path, searches, work);
}

bool detour_find_corner(Path *path, const Region *region, Corner goal, WorkCounter *work)
{
    SkoroSide side = path->head.at[0] == goal.at[0] ? SKORO_REFERENCE : SKORO_SYSTEM;
    SkoroSide other = other_side(side);
    if (!diagram_in_window(region->diagram, side, goal.at[side] - 1, goal.at[other] - 1))
        return false;
    if (path->head.at[other] + 1 >= goal.at[other])
        return true;
    PathSearch searches[2];
    searches[side] = start_search(path, region, side, goal.at[side], goal.at[other] - 1, goal);
    searches[side].may_end = false;
    searches[other] = (PathSearch){.first_moved = path->head.at[other], .status = IMPOSSIBLE};
    return alternate_searches(path, searches, work);
}
