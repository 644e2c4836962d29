#include "detour.h"

/* Once a detour has made LONG_DETOUR tests, each further one earns EXTREMES_SHARE for the searches
 * for the extreme paths. Tests have a build in which those decide nearly every detour. */
#ifdef SKORO_EAGER_EXTREMES
enum { LONG_DETOUR = 1, EXTREMES_SHARE = 1000 };
#else
enum { LONG_DETOUR = 4096, EXTREMES_SHARE = 3 };
#endif

enum { TESTS_PER_TURN = 256 };

/* Sets up a search for a way across `line`, on `segment` or later. */
static PathSearch start_search(Path *path, const Region *region, SkoroSide side, Index line,
                               Index segment, Corner goal)
{
    *path_next(path, side, line) = segment + 1;
    return (PathSearch){
        path, {region, 0}, side, line, line, line, goal.at[other_side(side)], .may_end = true};
}

/* Lets the search that has made fewer tests go on, so that a detour costs little more than twice
 * the cheaper search. Returns the search that decides, if one does: the first to find a path, or
 * the last to prove that there is none. */
static const PathSearch *take_turn(PathSearch searches[2], WorkCounter *work)
{
    bool is_second =
        searches[0].status == IMPOSSIBLE ||
        (searches[1].status == SEARCHING && searches[1].scanner.tests < searches[0].scanner.tests);
    PathSearch *search = &searches[is_second];
    work_counter_add(work,
                     path_search_run(search, index_min(search->scanner.tests / 4, TESTS_PER_TURN)));
    bool is_decided = search->status == FOUND ||
                      (searches[0].status == IMPOSSIBLE && searches[1].status == IMPOSSIBLE);
    return is_decided ? search : NULL;
}

static size_t tests_of(const PathSearch searches[2])
{
    return searches[0].scanner.tests + searches[1].scanner.tests;
}

/* Returns the search that decides, or null if the work is cancelled. `extremes` may be null. */
static const PathSearch *run_searches(PathSearch searches[2], Extremes *extremes, Corner goal,
                                      WorkCounter *work)
{
    const PathSearch *decisive = NULL;
    while (!decisive && !work->stopped) {
        size_t before = tests_of(searches);
        decisive = take_turn(searches, work);
        if (!decisive && extremes && tests_of(searches) >= LONG_DETOUR) {
            extremes->allowance += EXTREMES_SHARE * (tests_of(searches) - before);
            decisive = extremes_search(extremes, searches->scanner.region, goal, work);
        }
    }
    return work->stopped ? NULL : decisive;
}

/* Makes the path end as the decisive search's does. Returns false if that has found none. */
static bool adopt(Path *path, const PathSearch searches[2], const PathSearch *decisive)
{
    if (!decisive)
        return false;
    SkoroSide side = decisive->side;
    if (decisive->status == IMPOSSIBLE) {
        path->head.at[side] = index_max(path->head.at[side] + 1, decisive->furthest) - 1;
        return false;
    }
    Corner start = decisive->scanner.region->starts.corner,
           changed = {{searches[0].first_moved, searches[1].first_moved}};
    path->head = decisive->head;
    if (decisive->path != path)
        changed.at[side] =
            path_take_tail(path, decisive->path, side, start.at[side], changed.at[side]);
    path_derive_other_side(path, side, start, changed);
    return true;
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

/* A detour stays as close as it can. So if it has moved the start from one side to the other, the
 * starts that it has passed lead nowhere that the old one does not. */
static void note_passed_starts(StartSet *starts, Corner from, Corner to)
{
    for (SkoroSide side = 0; side < 2; side++) {
        SkoroSide other = other_side(side);
        if (from.at[side] > starts->corner.at[side] && to.at[other] > starts->corner.at[other]) {
            starts->first_useful.at[side] = from.at[side];
            starts->first_useful.at[other] = to.at[other];
        }
    }
}

bool detour_find(Path *path, Extremes *extremes, Region *region, Corner goal, WorkCounter *work)
{
    if (leave_cell(path, region, SKORO_REFERENCE) || leave_cell(path, region, SKORO_SYSTEM))
        return true;
    const Index *at = path->head.at;
    Corner first_cell = path_first_cell(path, region->starts.corner);
    PathSearch searches[2] = {
        start_search(path, region, SKORO_REFERENCE, at[0] + 1, at[1] + 1, goal),
        start_search(path, region, SKORO_SYSTEM, at[1] + 1, at[0] + 1, goal)};
    if (!adopt(path, searches, run_searches(searches, extremes, goal, work)))
        return false;
    if (searches[0].status == FOUND || searches[1].status == FOUND)
        note_passed_starts(&region->starts, first_cell,
                           path_first_cell(path, region->starts.corner));
    return true;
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
    return adopt(path, searches, run_searches(searches, NULL, goal, work));
}
