#include "path.h"

#include <stdlib.h>

bool path_reserve(Path *path, SkoroSide side, const Curve *curve, size_t vertices)
{
    size_t capacity = ring_capacity(vertices);
    if (capacity <= path->capacities[side])
        return true;
    Index *next = malloc(capacity * sizeof *next);
    if (!next)
        return false;
    for (Index vertex = curve->first; path->next[side] && vertex <= path->head.at[side]; vertex++)
        next[(size_t)vertex & (capacity - 1)] = *path_next(path, side, vertex);
    free(path->next[side]);
    path->next[side] = next;
    path->capacities[side] = capacity;
    return true;
}

void path_free(Path *path)
{
    free(path->next[0]);
    free(path->next[1]);
}

void path_start(Path *path, Corner origin, Place start)
{
    path->head = start;
    for (SkoroSide side = 0; side < 2; side++) {
        SkoroSide other = other_side(side);
        bool is_on_line = start.at[side] == origin.at[side] && start.part[side] == 0;
        for (Index vertex = origin.at[side]; vertex <= start.at[side]; vertex++)
            *path_next(path, side, vertex) = is_on_line ? start.at[other] + 1 : origin.at[other];
    }
}

void path_cross_corners(Path *path, size_t count)
{
    Index reference = path->head.at[0], system = path->head.at[1];
    Path copy = *path;
    for (size_t k = 1; k <= count; k++) {
        *path_next(&copy, 0, reference + k) = system + k;
        *path_next(&copy, 1, system + k) = reference + k + 1;
    }
    path->head = (Place){{reference + count, system + count}, {0, 0}};
}

/* Only where a path comes onto a new segment is its lowest place on a line that of the opening. */
void path_cut_back(Path *path, const Region *region, Index lines)
{
    const Index *origin = region->starts.origin.at;
    for (Index back = lines; back <= 2 * lines && origin[0] + back + 1 < path->head.at[0]; back++) {
        Index line = path->head.at[0] - back, next = *path_next(path, SKORO_REFERENCE, line);
        if (next > index_max(origin[1] + 1, *path_next(path, SKORO_REFERENCE, line - 1))) {
            Interval opening = region_opening(region, SKORO_REFERENCE, line, next - 1);
            path->head = (Place){{line, next - 1}, {0, opening.from}};
            return;
        }
    }
}

void path_mirror(Path *path, SkoroSide side, Corner origin)
{
    SkoroSide other = other_side(side);
    Index next = path->head.at[side] + 1;
    for (Index end = path->head.at[other] + 1; end > origin.at[other]; end--) {
        while (next > origin.at[side] && *path_next(path, side, next - 1) >= end)
            next--;
        *path_next(path, other, end - 1) = next;
        if (end <= path->changed.at[other] && next < path->changed.at[side])
            return;
    }
}
