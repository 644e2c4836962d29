/* The two scans that a detour is made of: along a line, and along a strip. Each returns exactly
 * what testing every edge would. Where the curve changes little, a scan skips many segments with
 * one test of their bounding box (box_cache.h). */
#ifndef SKORO_DECIDE_SCAN_H
#define SKORO_DECIDE_SCAN_H

#include "region.h"

typedef struct {
    const Region *region;
    size_t tests; /* made so far, as a measure of work */
} Scanner;

/* Most scans end within a few edges. So each tests this many inline, before it turns to boxes. */
enum { SINGLE_EDGES = 8 };

/* These do the rest of a long scan. In a strip, the line of `from` has been crossed already, and is
 * not counted. */
Index scan_line_by_boxes(Scanner *scanner, SkoroSide side, Index vertex, Index from, Index to,
                         Interval *interval);
Index scan_strip_by_boxes(Scanner *scanner, SkoroSide side, Index segment, Index from, Index to,
                          Interval *bounds);

/* Scans the line of a vertex of `side`, from the other side's vertex `from` towards `to`, in either
 * direction. Returns the vertex at which it stops. That is just before the first free interval,
 * which it writes to `interval`. If it reaches `to` first, or gets too far from `vertex`, the
 * interval is empty. */
ALWAYS_INLINE Index scan_line(Scanner *scanner, const Region *region, SkoroSide side, Index vertex,
                              Index from, Index to, bool is_forward, Interval *interval)
{
    Index count = index_min(SINGLE_EDGES, is_forward ? to - from : from - to);
    for (Index done = 0; done < count; done++) {
        Index at = is_forward ? from + done : from - done;
        *interval = region_free_interval(region, side, vertex, at - !is_forward);
        if (!interval_is_empty(*interval)) {
            scanner->tests += done + 1;
            return at;
        }
    }
    scanner->tests += count + 1;
    Interval later;
    Index at = scan_line_by_boxes(scanner, side, vertex, is_forward ? from + count : from - count,
                                  to, &later);
    *interval = later;
    return at;
}

/* Returns false if no monotone path within the bounds can cross the interval. */
static inline bool narrow_bounds(Interval *bounds, Interval interval, bool is_forward)
{
    if (interval_is_empty(interval) ||
        (is_forward ? bounds->from > interval.to : interval.from > bounds->to))
        return false;
    *bounds = (Interval){larger(bounds->from, interval.from), smaller(bounds->to, interval.to)};
    return true;
}

/* Follows paths along the strip of a segment of `side`, across the lines of the other side's
 * vertices from `from` to `to`, in either direction. Returns how many lines they can cross.
 * `bounds` holds fractions of the segment: going forward no path is below `bounds->from`, and going
 * back none is above `bounds->to`. Each free interval that is crossed narrows both. */
ALWAYS_INLINE Index scan_strip(Scanner *scanner, const Region *region, SkoroSide side,
                               Index segment, Index from, Index to, bool is_forward,
                               Interval *bounds)
{
    Index lines = (is_forward ? to - from : from - to) + 1, count = index_min(SINGLE_EDGES, lines);
    for (Index done = 0; done < count; done++) {
        Index line = is_forward ? from + done : from - done;
        if (!narrow_bounds(bounds, region_free_interval(region, other_side(side), line, segment),
                           is_forward)) {
            scanner->tests += done + 1;
            return done;
        }
    }
    scanner->tests += count;
    if (count == lines)
        return count;
    Interval later = *bounds;
    count += scan_strip_by_boxes(scanner, side, segment,
                                 is_forward ? from + count - 1 : from - count + 1, to, &later);
    *bounds = later;
    return count;
}

#endif
