#include "balls.h"

Coordinate balls_coordinate(const Balls *balls, size_t centre, size_t k)
{
    const Metric *metric = balls->metric;
    CurvePoint start = balls->segment.start, end = balls->segment.end,
               point = balls->centres[centre];
    if (k < metric->signals) {
        long double value = start.values[k], weight = metric->weights[k];
        return (Coordinate){(value - point.values[k]) * weight, (end.values[k] - value) * weight};
    }
    long double time = start.time,
                weight = metric->time_tolerance > 0 ? 1.0L / metric->time_tolerance : 0;
    return (Coordinate){(time - point.time) * weight, (end.time - time) * weight};
}
