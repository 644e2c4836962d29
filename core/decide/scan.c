#include "scan.h"

/* The longest stride from `at` towards `to` that has a box, and is at most `most`; or else 1. */
static inline size_t stride_from(Index at, Index to, size_t most)
{
    Index room = index_min(most, at < to ? to - at : at - to);
    size_t size = 1;
    for (size_t next = BOX_LEAST_SIZE; next <= room && (at & (next - 1)) == 0; next *= BOX_GROWTH)
        size = next;
    return size;
}

static inline size_t after_success(size_t size)
{
    return size == 1 ? BOX_LEAST_SIZE : size * BOX_GROWTH;
}

static inline Box box_of_stride(const Region *region, SkoroSide side, Index start, size_t size)
{
    return boxes_around(&region->boxes[side], region->diagram, side, start, size);
}

Index scan_line(Scanner *scanner, SkoroSide side, Index vertex, Index from, Index to,
                Interval *opening)
{
    const Region *region = scanner->region;
    SkoroSide other = other_side(side);
    CurvePoint point = diagram_point(region->diagram, side, vertex);
    bool goes_on = from < to;
    *opening = INTERVAL_EMPTY;
    scanner->work++;
    Index at = from;
    for (size_t most = 1; at != to; scanner->work++) {
        size_t size = stride_from(at, to, most);
        Index start = goes_on ? at : at - size;
        if (size == 1) {
            *opening = region_opening(region, side, vertex, start);
            if (!interval_is_empty(*opening))
                break;
        } else if (!metric_is_apart(&region->diagram->metric, point,
                                    box_of_stride(region, other, start, size))) {
            most = size / BOX_GROWTH;
            continue;
        }
        at = goes_on ? at + size : start;
        most = after_success(size);
        if (goes_on ? region_is_out_of_reach(region, other, at, vertex)
                    : region_is_out_of_reach(region, side, vertex, at))
            break;
    }
    return at;
}

/* What the openings of `size` + 1 lines have in common. It may be empty where that is not known. */
static Interval common_opening(const Region *region, SkoroSide side, Index segment, Index start,
                               size_t size)
{
    const Diagram *diagram = region->diagram;
    if (diagram->window != SKORO_WINDOW_AUTO &&
        !(start > region->starts.origin.at[other_side(side)] &&
          diagram_in_window(diagram, side, segment, start - 1) &&
          diagram_in_window(diagram, side, segment, start + size - 1)))
        return INTERVAL_EMPTY;
    return metric_common_interval(&diagram->metric,
                                  box_of_stride(region, other_side(side), start, size),
                                  diagram_segment(diagram, side, segment));
}

static inline bool pass(Interval *room, Interval opening, bool goes_on)
{
    if (interval_is_empty(opening) || (goes_on ? room->from > opening.to : opening.from > room->to))
        return false;
    *room = (Interval){larger(room->from, opening.from), smaller(room->to, opening.to)};
    return true;
}

Index scan_strip(Scanner *scanner, SkoroSide side, Index segment, Index from, Index to,
                 Interval *room)
{
    const Region *region = scanner->region;
    SkoroSide other = other_side(side);
    bool goes_on = from <= to;
    if (!pass(room, region_opening(region, other, from, segment), goes_on))
        return 0;
    Index at = from;
    for (size_t most = 1; at != to; scanner->work++) {
        size_t size = stride_from(at, to, most);
        Index next = goes_on ? at + size : at - size;
        Interval opening = size == 1
                               ? region_opening(region, other, next, segment)
                               : common_opening(region, side, segment, index_min(at, next), size);
        if (pass(room, opening, goes_on)) {
            at = next;
            most = after_success(size);
        } else if (size > 1) {
            most = size / BOX_GROWTH;
        } else {
            break;
        }
    }
    return (goes_on ? at - from : from - at) + 1;
}
