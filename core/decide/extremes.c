#include "extremes.h"

/* The search that gets further with each test makes this many for each of the other's. */
enum { LEADER_SHARE = 4, TESTS_PER_TURN = 256 };

bool extremes_reserve(Extremes *extremes, SkoroSide side, size_t vertices)
{
    if (vertices <= extremes->entries.capacities[side])
        return true;
    /* The searches start again, so no entry need be kept. */
    extremes_restart(extremes);
    return path_reserve(&extremes->entries, side, &(Curve){.first = 1}, vertices);
}

void extremes_free(Extremes *extremes)
{
    path_free(&extremes->entries);
}

void extremes_restart(Extremes *extremes)
{
    *extremes = (Extremes){.entries = extremes->entries};
}

void extremes_repeat(Extremes *extremes)
{
    PathSearch last = extremes->decisive ? *extremes->decisive : (PathSearch){0};
    extremes_restart(extremes);
    extremes->allowance = extremes->head_starts[last.side] = last.scanner.tests;
}

/* The lowest path starts as late as it can along `side`. Returns the first line that every path
 * crosses, or a line beyond the goal if that is not known yet. */
static Index first_common_line(const Region *region, SkoroSide side, Corner goal)
{
    Index from = region->starts.corner.at[side], end = goal.at[side] + 1;
    while (from < end && !region->starts.is_pinned) {
        Index middle = from + (end - from) / 2;
        if (start_set_may_extend_past(&region->starts, region->diagram, side, middle))
            from = middle + 1;
        else
            end = middle;
    }
    return from;
}

/* Lines that no search has come to have no lower bound. */
static void clear_entries(Extremes *extremes, SkoroSide side, Index from, Index last)
{
    for (Index line = from; line <= last; line++)
        *path_next(&extremes->entries, side, line) = 0;
}

static void begin(Extremes *extremes, const Region *region, SkoroSide side, Corner goal)
{
    const Index *start = region->starts.corner.at;
    Index line = first_common_line(region, side, goal), other = start[other_side(side)];
    if (line > goal.at[side])
        return;
    clear_entries(extremes, side, start[side], line);
    *path_next(&extremes->entries, side, line) = other + 1;
    PathSearch *search = &extremes->searches[side];
    *search = (PathSearch){&extremes->entries, {region, 0},     side, line, line,
                           .may_end = true,    .furthest = line};
    /* A pinned path has crossed its first line at the corner. */
    if (region->starts.is_pinned)
        path_search_resume(search, 0);
}

static void set_goal(Extremes *extremes, SkoroSide side, Corner goal)
{
    PathSearch *search = &extremes->searches[side];
    bool has_crossed = search->status == FOUND && search->head.at[side] == search->line;
    clear_entries(extremes, side, search->target + 1, goal.at[side]);
    search->target = goal.at[side];
    search->last = goal.at[other_side(side)];
    search->status = SEARCHING;
    if (has_crossed)
        path_search_resume(search, search->head.fraction[other_side(side)]);
}

static SkoroSide choose_side(const Extremes *extremes, const Region *region)
{
    const PathSearch *searches = extremes->searches;
    double tests[2], seconds[2];
    for (SkoroSide side = 0; side < 2; side++) {
        if (!searches[side].path)
            return other_side(side);
        if (searches[side].scanner.tests < extremes->head_starts[side])
            return side;
        tests[side] = (double)searches[side].scanner.tests;
        seconds[side] = diagram_time(region->diagram, side, searches[side].furthest) -
                        region->starts.times[side];
    }
    SkoroSide leader = seconds[1] * tests[0] > seconds[0] * tests[1];
    return tests[leader] > LEADER_SHARE * tests[other_side(leader)] ? other_side(leader) : leader;
}

const PathSearch *extremes_search(Extremes *extremes, const Region *region, Corner goal,
                                  WorkCounter *work)
{
    PathSearch *searches = extremes->searches;
    while (searches[0].scanner.tests + searches[1].scanner.tests < extremes->allowance) {
        for (SkoroSide side = 0; side < 2; side++) {
            if (!searches[side].path)
                begin(extremes, region, side, goal);
        }
        PathSearch *search = &searches[choose_side(extremes, region)];
        if (!search->path)
            return NULL;
        set_goal(extremes, search->side, goal);
        if (search->status == SEARCHING &&
            !work_counter_add(work, path_search_run(search, TESTS_PER_TURN)))
            return NULL;
        if (search->status != SEARCHING)
            return extremes->decisive = search;
    }
    return NULL;
}
