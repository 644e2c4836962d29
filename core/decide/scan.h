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

/* Scans the line of a vertex of `side`, from the other side's vertex `from` towards `to`, in either
 * direction. Returns the vertex at which it stops. That is just before the first free interval,
 * which it writes to `interval`. If it reaches `to` first, or gets too far from `vertex`, the
 * interval is empty. */
Index scan_line(Scanner *scanner, SkoroSide side, Index vertex, Index from, Index to,
                Interval *interval);

/* Follows paths along the strip of a segment of `side`, across the lines of the other side's
 * vertices from `from` to `to`, in either direction. Returns how many lines they can cross.
 * `bounds` holds fractions of the segment: going forward no path is below `bounds->from`, and going
 * back none is above `bounds->to`. Each free interval that is crossed narrows both. */
Index scan_strip(Scanner *scanner, SkoroSide side, Index segment, Index from, Index to,
                 Interval *bounds);

#endif
