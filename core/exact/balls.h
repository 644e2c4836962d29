/* The input and the result of a geometric primitive (primitive.h). The ball of radius r around a
 * point holds all points within the distance r of it. A primitive finds the least radius at which
 * the balls around one or two points, and a segment, have a point in common. */
#ifndef SKORO_EXACT_BALLS_H
#define SKORO_EXACT_BALLS_H

#include "core/geometry/metric.h"

typedef struct {
    const Metric *metric;
    CurvePoint centres[2];
    size_t count; /* of centres: 1 or 2 */
    Segment segment;
} Balls;

typedef struct {
    double radius;
    double fraction; /* where on the segment the common point lies */
} Intersection;

/* A coordinate of the segment as seen from a centre, in tolerances: offset + x * slope. */
typedef struct {
    long double offset, slope;
} Coordinate;

/* Coordinate k is signal k, and coordinate `metric->signals` is the time. The time coordinate is 0
 * if the time tolerance is 0 or infinite. */
Coordinate balls_coordinate(const Balls *balls, size_t centre, size_t k);

#endif
