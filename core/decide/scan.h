/* Scans along one line or one strip of the diagram. Each gives just what a test of every edge
 * would, and strides over a dull stretch by its box. */
#ifndef SKORO_DECIDE_SCAN_H
#define SKORO_DECIDE_SCAN_H

#include "region.h"

typedef struct {
    const Region *region;
    size_t tests; /* the tests made so far */
} Scanner;

/* Goes along the line of a vertex of `side`, from one vertex of the other towards another, either
 * way. It stops before the first opening, which it gives; or else at `to`, or out of reach. */
Index scan_line(Scanner *scanner, SkoroSide side, Index vertex, Index from, Index to,
                Interval *interval);

/* Takes paths along the strip of a segment of `side`, across the lines of the other side's vertices
 * from `from` to `to`, either way, and returns how many they cross. Going on, none is lower in the
 * strip than `room->from`; going back, none is higher than `room->to`. Each opening narrows both.
 */
Index scan_strip(Scanner *scanner, SkoroSide side, Index segment, Index from, Index to,
                 Interval *bounds);

#endif
