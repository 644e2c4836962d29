#include "detour.h"

typedef enum { SEARCHING, FOUND, IMPOSSIBLE } Finding;

/* One way round. It moves the path's crossings of the lines of `side` on along the other side.
 * Those before `line` form a path. From there on, each is the earliest that a way round can have.
 */
typedef struct {
    Path *path;
    Scanner scanner;
    SkoroSide side;
    Index line, target;
    Index moved;  /* the first line whose crossing has changed */
    Index last;   /* the other side's newest vertex */
    bool may_end; /* on the line of that vertex */
    Finding finding;
} Search;

static Index *crossing(const Search *search, Index line)
{
    return path_next(search->path, search->side, line);
}

static Finding arrive(const Search *search, Index own, double own_part, Index other,
                      double other_part)
{
    Place *head = &search->path->head;
    head->at[search->side] = own;
    head->part[search->side] = own_part;
    head->at[other_side(search->side)] = other;
    head->part[other_side(search->side)] = other_part;
    return FOUND;
}

/* How many of the lines that follow, up to `most`, may be crossed on the same segment as this. */
static Index count_level_lines(const Search *search, Index most)
{
    Index count = 0, next = *crossing(search, search->line);
    while (count < most && *crossing(search, search->line + count + 1) <= next)
        count++;
    return count;
}

/* The line has been crossed. Crosses as many more as can be on the same segment. */
static Finding go_on(Search *search, Interval room)
{
    Index next = *crossing(search, search->line);
    for (Index most = BOX_LEAST_SIZE; search->line < search->target; most *= BOX_GROWTH) {
        most = index_min(most, search->target - search->line);
        Index count = count_level_lines(search, most);
        if (count > 0)
            count = scan_strip(&search->scanner, other_side(search->side), next - 1,
                               search->line + 1, search->line + count, &room);
        for (Index k = 0; k < count; k++)
            *crossing(search, ++search->line) = next;
        if (count < most) {
            Index *barred = crossing(search, ++search->line);
            *barred = index_max(*barred, next + 1);
            return SEARCHING;
        }
    }
    return arrive(search, search->line, 0, next - 1, room.from);
}

/* The line of the other side's vertex bars the strip before this line, so it must be crossed in an
 * earlier one; or else the path must start beyond it. */
static Finding go_back(Search *search, Index barrier)
{
    const Starts *starts = &search->scanner.region->starts;
    Index origin = starts->origin.at[search->side];
    Interval opening;
    search->line = scan_line(&search->scanner, other_side(search->side), barrier, search->line - 1,
                             origin, &opening);
    if (interval_is_empty(opening) && (search->line > origin || starts->is_pinned))
        return IMPOSSIBLE;
    search->moved = index_min(search->moved, search->line);
    *crossing(search, search->line) = barrier + 1;
    return SEARCHING;
}

/* Finds the line's next opening, and then a way to it from the line before. */
static Finding step(Search *search)
{
    Scanner *scanner = &search->scanner;
    SkoroSide side = search->side;
    const Index *origin = scanner->region->starts.origin.at;
    Index line = search->line;
    Interval opening, room = {0, 1};
    Index segment =
        scan_line(scanner, side, line, *crossing(search, line) - 1, search->last, &opening);
    *crossing(search, line) = segment + 1;
    if (interval_is_empty(opening) &&
        (!search->may_end || line == origin[side] ||
         region_is_out_of_reach(scanner->region, other_side(side), segment, line)))
        return IMPOSSIBLE;
    if (line == origin[side])
        return go_on(search, opening);

    Index first = index_max(origin[other_side(side)], *crossing(search, line - 1));
    Index count = scan_strip(scanner, side, line - 1, segment, first, &room);
    if (count <= segment - first)
        return go_back(search, segment - count);
    return segment == search->last ? arrive(search, line - 1, room.from, segment, 0)
                                   : go_on(search, opening);
}

/* For a way across the line of a vertex, on `segment` or later. */
static Search search_for(Path *path, const Region *region, SkoroSide side, Index line,
                         Index segment, Corner goal)
{
    *path_next(path, side, line) = segment + 1;
    return (Search){path, {region, 0}, side, line, line, line, goal.at[other_side(side)],
                    true, SEARCHING};
}

/* The one that has done less goes next, so a way round costs at most twice the cheaper search. */
static bool race(Path *path, Search searches[2], Meter *meter)
{
    for (;;) {
        bool is_second = searches[0].finding == IMPOSSIBLE ||
                         (searches[1].finding == SEARCHING &&
                          searches[1].scanner.work < searches[0].scanner.work);
        Search *search = &searches[is_second];
        path->changed = (Corner){{searches[0].moved, searches[1].moved}};
        if (search->finding == IMPOSSIBLE)
            return false;
        size_t work = search->scanner.work;
        search->finding = step(search);
        if (!meter_add(meter, search->scanner.work - work))
            return false;
        if (search->finding == FOUND) {
            path_mirror(path, search->side, search->scanner.region->starts.origin);
            return true;
        }
    }
}

static bool leave_cell(Path *path, const Region *region, SkoroSide side)
{
    SkoroSide other = other_side(side);
    Interval exit = region_opening(region, side, path->head.at[side] + 1, path->head.at[other]);
    exit.from = larger(exit.from, path->head.part[other]);
    if (!interval_is_empty(exit))
        path_cross(path, side, exit.from);
    return !interval_is_empty(exit);
}

bool detour_find(Path *path, const Region *region, Corner goal, Meter *meter)
{
    if (leave_cell(path, region, SKORO_REFERENCE) || leave_cell(path, region, SKORO_SYSTEM))
        return true;
    const Index *at = path->head.at;
    Search searches[2] = {search_for(path, region, SKORO_REFERENCE, at[0] + 1, at[1] + 1, goal),
                          search_for(path, region, SKORO_SYSTEM, at[1] + 1, at[0] + 1, goal)};
    return race(path, searches, meter);
}

bool detour_find_corner(Path *path, const Region *region, Corner goal, Meter *meter)
{
    SkoroSide side = path->head.at[0] == goal.at[0] ? SKORO_REFERENCE : SKORO_SYSTEM;
    SkoroSide other = other_side(side);
    if (!diagram_in_window(region->diagram, side, goal.at[side] - 1, goal.at[other] - 1))
        return false;
    if (path->head.at[other] + 1 >= goal.at[other])
        return true;
    Search searches[2];
    searches[side] = search_for(path, region, side, goal.at[side], goal.at[other] - 1, goal);
    searches[side].may_end = false;
    searches[other] = (Search){.moved = path->head.at[other], .finding = IMPOSSIBLE};
    return race(path, searches, meter);
}
