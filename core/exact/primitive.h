/* The paper's two geometric primitives ("Computing the Geometric Primitives") are one problem: the
 * least radius at which the balls around one point, or two, meet on a segment. Stating it once
 * avoids the paper's misprinted case lists. */
#ifndef SKORO_PRIMITIVE_H
#define SKORO_PRIMITIVE_H

#include "core/geometry/metric.h"

typedef struct {
    const Metric *metric;
    Point centres[2];
    size_t count; /* 1 or 2 */
    Segment segment;
} Balls;

typedef struct {
    double radius;
    double part; /* where on the segment they meet */
} Meeting;

/* L2 by closed forms; L1 and Linf by a linear program. */
SkoroError primitive_solve(const Balls *balls, Meeting *meeting);

/* A coordinate of the segment as seen from a centre, in tolerances: offset + x * slope. */
typedef struct {
    long double offset, slope;
} Coordinate;

/* Coordinate `metric->signals` is time. It is 0 if time plays no part or has no tolerance. */
Coordinate balls_coordinate(const Balls *balls, size_t centre, size_t k);

#endif
