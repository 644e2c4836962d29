#include "detour.h"

typedef enum { SEARCHING, FOUND, IMPOSSIBLE } SearchStatus;

/* One of the two searches. It moves the path's crossings of the lines of `side` to later segments
 * of the other side. The entries before `line` form a valid path. From `line` on, each entry is a
 * lower bound for any path that this search can find. */
typedef struct {
    Path *path;
    Scanner scanner;
    SkoroSide side;
    Index line;        /* the vertex of `side` whose line is to be crossed next */
    Index target;      /* the search succeeds when it has crossed this line */
    Index first_moved; /* the first line whose crossing has changed */
    Index last;        /* the other side's newest vertex */
    bool may_end;      /* reaching the line of `last` is a success too */
    SearchStatus status;
} DetourSearch;

/* The path's entry for a line: the segment on which the path crosses it, plus one. */
static Index *crossing(const DetourSearch *search, Index line)
{
    return path_next(search->path, search->side, line);
}

static SearchStatus set_head(const DetourSearch *search, Index own, double own_fraction,
                             Index other, double other_fraction)
{
    DiagramPosition *head = &search->path->head;
    head->at[search->side] = own;
    head->fraction[search->side] = own_fraction;
    head->at[other_side(search->side)] = other;
    head->fraction[other_side(search->side)] = other_fraction;
    return FOUND;
}

/* Counts the next lines, up to `max_count`, whose entries allow crossing them on the same segment
 * as the current line. */
static Index count_lines_on_same_segment(const DetourSearch *search, Index max_count)
{
    Index count = 0, next = *crossing(search, search->line);
    while (count < max_count && *crossing(search, search->line + count + 1) <= next)
        count++;
    return count;
}

/* After crossing the current line, crosses as many more as possible on the same segment. */
static SearchStatus cross_forward(DetourSearch *search, Interval bounds)
{
    Index next = *crossing(search, search->line);
    for (Index max_count = BOX_MIN_SIZE; search->line < search->target; max_count *= BOX_GROWTH) {
        max_count = index_min(max_count, search->target - search->line);
        Index count = count_lines_on_same_segment(search, max_count);
        if (count > 0)
            count = scan_strip(&search->scanner, other_side(search->side), next - 1,
                               search->line + 1, search->line + count, &bounds);
        for (Index k = 0; k < count; k++)
            *crossing(search, ++search->line) = next;
        if (count < max_count) {
            Index *blocked = crossing(search, ++search->line);
            *blocked = index_max(*blocked, next + 1);
            return SEARCHING;
        }
    }
    return set_head(search, search->line, 0, next - 1, bounds.from);
}

/* The line of the other side's vertex `barrier` cannot be crossed in the strip before the current
 * line. So the path must cross it in an earlier strip, or else start beyond it. */
static SearchStatus backtrack(DetourSearch *search, Index barrier)
{
    const StartSet *starts = &search->scanner.region->starts;
    Index first_line = starts->corner.at[search->side];
    Interval interval;
    search->line = scan_line(&search->scanner, other_side(search->side), barrier, search->line - 1,
                             first_line, &interval);
    if (interval_is_empty(interval) && (search->line > first_line || starts->is_pinned))
        return IMPOSSIBLE;
    search->first_moved = index_min(search->first_moved, search->line);
    *crossing(search, search->line) = barrier + 1;
    return SEARCHING;
}

/* Finds the next free interval on the current line, and then a way to it from the line before. */
static SearchStatus search_step(DetourSearch *search)
{
    Scanner *scanner = &search->scanner;
    SkoroSide side = search->side;
    const Index *start_corner = scanner->region->starts.corner.at;
    Index line = search->line;
    Interval interval, bounds = {0, 1};
    Index segment =
        scan_line(scanner, side, line, *crossing(search, line) - 1, search->last, &interval);
    *crossing(search, line) = segment + 1;
    if (interval_is_empty(interval) &&
        (!search->may_end || line == start_corner[side] ||
         region_is_too_far_ahead(scanner->region, other_side(side), segment, line)))
        return IMPOSSIBLE;
    if (line == start_corner[side])
        return cross_forward(search, interval);

    Index first = index_max(start_corner[other_side(side)], *crossing(search, line - 1));
    Index count = scan_strip(scanner, side, line - 1, segment, first, &bounds);
    if (count <= segment - first)
        return backtrack(search, segment - count);
    return segment == search->last ? set_head(search, line - 1, bounds.from, segment, 0)
                                   : cross_forward(search, interval);
}

/* Sets up a search for a way across `line`, on `segment` or later. */
static DetourSearch start_search(Path *path, const Region *region, SkoroSide side, Index line,
                                 Index segment, Corner goal)
{
    *path_next(path, side, line) = segment + 1;
    return (DetourSearch){path, {region, 0}, side, line, line, line, goal.at[other_side(side)],
                          true, SEARCHING};
}

/* The search that has made fewer tests goes next, so a detour costs at most twice as much as the
 * cheaper search. */
static bool alternate_searches(Path *path, DetourSearch searches[2], WorkCounter *work)
{
    for (;;) {
        bool is_second = searches[0].status == IMPOSSIBLE ||
                         (searches[1].status == SEARCHING &&
                          searches[1].scanner.tests < searches[0].scanner.tests);
        DetourSearch *search = &searches[is_second];
        path->changed = (Corner){{searches[0].first_moved, searches[1].first_moved}};
        if (search->status == IMPOSSIBLE)
            return false;
        size_t before = search->scanner.tests;
        search->status = search_step(search);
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
    DetourSearch searches[2] = {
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
    DetourSearch searches[2];
    searches[side] = start_search(path, region, side, goal.at[side], goal.at[other] - 1, goal);
    searches[side].may_end = false;
    searches[other] = (DetourSearch){.first_moved = path->head.at[other], .status = IMPOSSIBLE};
    return alternate_searches(path, searches, work);
}
