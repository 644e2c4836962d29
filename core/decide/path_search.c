#include "path_search.h"

/* The path's entry for a line: the segment on which the path crosses it, plus one. */
static Index *crossing(const PathSearch *search, Index line)
{
    return path_next(search->path, search->side, line);
}

static SearchStatus set_head(const PathSearch *search, Index own, double own_fraction, Index other,
                             double other_fraction)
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
static Index count_lines_on_same_segment(const PathSearch *search, Index max_count)
{
    Index count = 0, next = *crossing(search, search->line);
    while (count < max_count && *crossing(search, search->line + count + 1) <= next)
        count++;
    return count;
}

/* After crossing the current line, crosses as many more as possible on the same segment. */
static SearchStatus cross_forward(PathSearch *search, Interval bounds)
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
static SearchStatus backtrack(PathSearch *search, Index barrier)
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

SearchStatus path_search_step(PathSearch *search)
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
