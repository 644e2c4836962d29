/* Balls around one point or two, and the segment on which they must meet. */
#ifndef SKORO_EXACT_BALLS_H
#define SKORO_EXACT_BALLS_H

#include "core/geometry/metric.h"

typedef struct {
    const Metric *metric;
    CurvePoint centres[2];
    size_t count; /* 1 or 2 */
    Segment segment;
} Balls;

typedef struct {
    double radius;
    double fraction; /* where on the segment they meet */
} Intersection;

/* A coordinate of the segment as seen from a centre, in tolerances: offset + x * slope. */
typedef struct {
    long double offset, slope;
} Coordinate;

/* Coordinate `metric->signals` is time. It is 0 if time plays no part or has no tolerance. */
Coordinate balls_coordinate(const Balls *balls, size_t centre, size_t k);

#endif
