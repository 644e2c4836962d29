#include "path.h"

#include <stdlib.h>

bool path_reserve(Path *path, SkoroSide side, const Curve *curve, size_t vertices)
{
    size_t capacity = ring_capacity(vertices);
    if (capacity <= path->capacities[side])
        return true;
    Index *next = realloc(path->next[side], capacity * sizeof *next);
    if (!next)
        return false;
    if (path->capacities[side] > 0)
        ring_spread(next, sizeof *next, path->capacities[side], capacity, curve->first,
                    path->head.at[side] + 1);
    path->next[side] = next;
    path->capacities[side] = capacity;
    return true;
}

void path_free(Path *path)
{
    free(path->next[0]);
    free(path->next[1]);
}

void path_start(Path *path, Corner start_corner, DiagramPosition start)
{
    path->head = start;
    for (SkoroSide side = 0; side < 2; side++) {
        SkoroSide other = other_side(side);
        bool is_on_line = start.at[side] == start_corner.at[side] && start.fraction[side] == 0;
        for (Index vertex = start_corner.at[side]; vertex <= start.at[side]; vertex++)
            *path_next(path, side, vertex) =
                is_on_line ? start.at[other] + 1 : start_corner.at[other];
    }
}

Corner path_first_cell(const Path *path, Corner start_corner)
{
    Corner cell;
    for (SkoroSide side = 0; side < 2; side++) {
        Index first = start_corner.at[other_side(side)];
        cell.at[other_side(side)] =
            index_max(first + 1, *path_next(path, side, start_corner.at[side])) - 1;
    }
    return cell;
}

void path_cross_corners(Path *path, size_t count)
{
    Index reference = path->head.at[0], system = path->head.at[1];
    Path copy = *path;
    for (size_t k = 1; k <= count; k++) {
        *path_next(&copy, 0, reference + k) = system + k;
        *path_next(&copy, 1, system + k) = reference + k + 1;
    }
    path->head = (DiagramPosition){{reference + count, system + count}, {0, 0}};
}

/* The head must be the lowest reachable position on its line. The path stores no fractions, so that
 * position is known only where the path enters a new segment: there it is the start of the free
 * interval. */
void path_backtrack(Path *path, const Region *region, Index lines)
{
    const Index *start_corner = region->starts.corner.at;
    for (Index back = lines; back <= 2 * lines && start_corner[0] + back + 1 < path->head.at[0];
         back++) {
        Index line = path->head.at[0] - back, next = *path_next(path, SKORO_REFERENCE, line);
        if (next > index_max(start_corner[1] + 1, *path_next(path, SKORO_REFERENCE, line - 1))) {
            Interval interval = region_free_interval(region, SKORO_REFERENCE, line, next - 1);
            path->head = (DiagramPosition){{line, next - 1}, {0, interval.from}};
            return;
        }
    }
}

/* A path that enters a new segment can reach all that is free there, and so can go on as any other
 * path does that crosses the line on that segment. */
Index path_take_tail(Path *path, const Path *source, SkoroSide side, Index first_line,
                     Index valid_before)
{
    Index line = path->head.at[side];
    for (; line > first_line; line--) {
        Index *own = path_next(path, side, line), theirs = *path_next(source, side, line);
        if (line < valid_before && *own == theirs && *path_next(path, side, line - 1) < theirs)
            return line + 1;
        *own = theirs;
    }
    *path_next(path, side, line) = *path_next(source, side, line);
    return line;
}

void path_derive_other_side(Path *path, SkoroSide side, Corner start_corner, Corner changed)
{
    SkoroSide other = other_side(side);
    Index next = path->head.at[side] + 1;
    for (Index end = path->head.at[other] + 1; end > start_corner.at[other]; end--) {
        while (next > start_corner.at[side] && *path_next(path, side, next - 1) >= end)
            next--;
        *path_next(path, other, end - 1) = next;
        if (end <= changed.at[other] && next < changed.at[side])
            return;
    }
}
