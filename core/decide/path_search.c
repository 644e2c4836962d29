#include "path_search.h"

/* The path's entry for a line: the segment on which the path crosses it, plus one. */
static Index *crossing(const PathSearch *search, Index line)
{
    return path_next(search->path, search->side, line);
}

static SearchStatus set_head(PathSearch *search, Index own, double own_fraction, Index other,
                             double other_fraction)
{
    DiagramPosition *head = &search->head;
    head->at[search->side] = own;
    head->fraction[search->side] = own_fraction;
    head->at[other_side(search->side)] = other;
    head->fraction[other_side(search->side)] = other_fraction;
    return FOUND;
}

/* Counts the next lines, up to `max_count`, whose entries allow crossing them on the same segment
 * as the current line. */
static inline Index count_lines_on_same_segment(const PathSearch *search, Index max_count)
{
    Index count = 0, next = *crossing(search, search->line);
    while (count < max_count && *crossing(search, search->line + count + 1) <= next)
        count++;
    return count;
}

/* After crossing the current line, crosses as many more as possible on the same segment. */
ALWAYS_INLINE SearchStatus cross_forward(PathSearch *search, const Region *region, Interval bounds)
{
    Index next = *crossing(search, search->line);
    for (Index max_count = SINGLE_EDGES; search->line < search->target; max_count *= BOX_GROWTH) {
        max_count = index_min(max_count, search->target - search->line);
        Index count = count_lines_on_same_segment(search, max_count);
        if (count > 0)
            count = scan_strip(&search->scanner, region, other_side(search->side), next - 1,
                               search->line + 1, search->line + count, true, &bounds);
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

/* Whether the path starts beyond the line, and so does not cross it. */
static inline bool starts_beyond(const PathSearch *search, const StartSet *starts, Index line)
{
    return *crossing(search, line) <= starts->corner.at[other_side(search->side)];
}

/* The line of the other side's vertex `barrier` cannot be crossed in the strip before the current
 * line. So the path must cross it in an earlier strip, or else start beyond it. */
ALWAYS_INLINE SearchStatus backtrack(PathSearch *search, const Region *region, Index barrier)
{
    const StartSet *starts = &region->starts;
    SkoroSide side = search->side, other = other_side(side);
    Index first_line = starts->corner.at[side], earliest = starts->first_useful.at[side];
    if (earliest >= search->line || !starts_beyond(search, starts, earliest))
        earliest = first_line;
    Interval interval;
    Index line = scan_line(&search->scanner, region, other, barrier, search->line - 1, earliest,
                           false, &interval);
    if (interval_is_empty(interval) && (line > earliest || starts->is_pinned))
        return IMPOSSIBLE;
    *crossing(search, line) = barrier + 1;
    if (interval_is_empty(interval)) {
        line = first_line;
        *crossing(search, line) =
            index_max(*crossing(search, line), starts->first_useful.at[other] + 1);
    }
    search->line = line;
    search->first_moved = index_min(search->first_moved, line);
    return SEARCHING;
}

/* Finds the next free interval on the current line, and then a way to it from the line before. */
ALWAYS_INLINE SearchStatus step(PathSearch *search, const Region *region)
{
    Scanner *scanner = &search->scanner;
    SkoroSide side = search->side;
    const Index *start_corner = region->starts.corner.at;
    Index line = search->line;
    Interval interval, bounds = {0, 1};
    Index segment = scan_line(scanner, region, side, line, *crossing(search, line) - 1,
                              search->last, true, &interval);
    *crossing(search, line) = segment + 1;
    if (interval_is_empty(interval) &&
        (!search->may_end || line == start_corner[side] ||
         region_is_too_far_ahead(region, other_side(side), segment, line)))
        return IMPOSSIBLE;
    if (line > start_corner[side]) {
        Index first = index_max(start_corner[other_side(side)], *crossing(search, line - 1));
        Index count = scan_strip(scanner, region, side, line - 1, segment, first, false, &bounds);
        if (count <= segment - first)
            return backtrack(search, region, segment - count);
        if (segment == search->last)
            return set_head(search, line - 1, bounds.from, segment, 0);
    }
    return cross_forward(search, region, interval);
}

size_t path_search_run(PathSearch *search, size_t tests)
{
    const Region *region = search->scanner.region;
    size_t before = search->scanner.tests;
    do {
        search->status = step(search, region);
        search->furthest = index_max(search->furthest, search->line);
    } while (search->status == SEARCHING && search->scanner.tests - before < tests);
    return search->scanner.tests - before;
}

void path_search_resume(PathSearch *search, double fraction)
{
    search->status = cross_forward(search, search->scanner.region, (Interval){fraction, 1});
}
