#include "scan.h"

/* The size of the largest box that leads from `at` towards `to` and has at most `max_size`
 * segments, or 1 if there is none. */
static inline size_t stride_from(Index at, Index to, size_t max_size)
{
    Index remaining = index_min(max_size, at < to ? to - at : at - to);
    size_t size = 1;
    for (size_t next = BOX_MIN_SIZE; next <= remaining && (at & (next - 1)) == 0;
         next *= BOX_GROWTH)
        size = next;
    return size;
}

static inline size_t grown_size(size_t size)
{
    return size == 1 ? BOX_MIN_SIZE : size * BOX_GROWTH;
}

static inline Box box_of_stride(const Region *region, SkoroSide side, Index start, size_t size)
{
    return box_cache_get(&region->boxes[side], region->diagram, side, start, size);
}

Index scan_line_by_boxes(Scanner *scanner, SkoroSide side, Index vertex, Index from, Index to,
                         Interval *interval)
{
    const Region *region = scanner->region;
    SkoroSide other = other_side(side);
    CurvePoint point = diagram_point(region->diagram, side, vertex);
    bool is_forward = from < to;
    *interval = INTERVAL_EMPTY;
    Index at = from;
    for (size_t max_size = BOX_MIN_SIZE; at != to; scanner->tests++) {
        size_t size = stride_from(at, to, max_size);
        Index start = is_forward ? at : at - size;
        if (size == 1) {
            *interval = region_free_interval(region, side, vertex, start);
            if (!interval_is_empty(*interval))
                break;
        } else if (!metric_is_apart(&region->diagram->metric, point,
                                    box_of_stride(region, other, start, size))) {
            max_size = size / BOX_GROWTH;
            continue;
        }
        at = is_forward ? at + size : start;
        max_size = grown_size(size);
        if (is_forward ? region_is_too_far_ahead(region, other, at, vertex)
                       : region_is_too_far_ahead(region, side, vertex, at))
            break;
    }
    return at;
}

/* The intersection of the free intervals of `size` + 1 lines. An empty result proves nothing, since
 * the intersection is not always known. */
static Interval common_free_interval(const Region *region, SkoroSide side, Index segment,
                                     Index start, size_t size)
{
    const Diagram *diagram = region->diagram;
    if (diagram->window != SKORO_WINDOW_AUTO &&
        !(start > region->starts.corner.at[other_side(side)] &&
          diagram_in_window(diagram, side, segment, start - 1) &&
          diagram_in_window(diagram, side, segment, start + size - 1)))
        return INTERVAL_EMPTY;
    return metric_common_interval(&diagram->metric,
                                  box_of_stride(region, other_side(side), start, size),
                                  diagram_segment(diagram, side, segment));
}

Index scan_strip_by_boxes(Scanner *scanner, SkoroSide side, Index segment, Index from, Index to,
                          Interval *bounds)
{
    const Region *region = scanner->region;
    SkoroSide other = other_side(side);
    bool is_forward = from <= to;
    Index at = from;
    for (size_t max_size = BOX_MIN_SIZE; at != to; scanner->tests++) {
        size_t size = stride_from(at, to, max_size);
        Index next = is_forward ? at + size : at - size;
        Interval interval =
            size == 1 ? region_free_interval(region, other, next, segment)
                      : common_free_interval(region, side, segment, index_min(at, next), size);
        if (narrow_bounds(bounds, interval, is_forward)) {
            at = next;
            max_size = grown_size(size);
        } else if (size > 1) {
            max_size = size / BOX_GROWTH;
        } else {
            break;
        }
    }
    return is_forward ? at - from : from - at;
}
