#include "critical.h"

#include "primitive.h"

/* Makes a crossing free at its own critical value, in spite of rounding. */
static const double TIE_MARGIN = 1e-12;

static CriticalValue critical_of_corner(const Diagram *diagram, SkoroCauseKind kind, Crossing where)
{
    CurvePoint vertex = diagram_point(diagram, where.side, where.vertex);
    CurvePoint corner =
        diagram_point(diagram, other_side(where.side), where.segment + (where.fraction == 1));
    return (CriticalValue){metric_distance(&diagram->metric, vertex, corner), kind, where};
}

CriticalValue critical_of_ends(const Diagram *diagram)
{
    Corner last = diagram_last_corner(diagram);
    CriticalValue start = critical_of_corner(diagram, SKORO_CAUSE_START, (Crossing){.fraction = 0});
    CriticalValue end = critical_of_corner(
        diagram, SKORO_CAUSE_END,
        (Crossing){.vertex = last.at[0], .segment = last.at[1] - 1, .fraction = 1});
    return end.value > start.value ? end : start;
}

/* Computes the delta at which `blocked` gets a free interval or, if `earlier` is not null, at which
 * a path can get from `earlier` to `blocked`. */
static SkoroError measure(const Diagram *diagram, const Crossing *earlier, Crossing blocked,
                          CriticalValue *critical)
{
    if (blocked.allowed.from == blocked.allowed.to) {
        blocked.fraction = blocked.allowed.from;
        *critical = critical_of_corner(diagram, SKORO_CAUSE_WINDOW, blocked);
        return SKORO_OK;
    }
    Balls balls = {.metric = &diagram->metric,
                   .centres = {diagram_point(diagram, blocked.side, blocked.vertex)},
                   .count = 1,
                   .segment = diagram_segment(diagram, other_side(blocked.side), blocked.segment)};
    if (earlier)
        balls.centres[balls.count++] = diagram_point(diagram, blocked.side, earlier->vertex);
    Intersection intersection;
    SkoroError error = primitive_solve(&balls, &intersection);
    blocked.fraction = intersection.fraction;
    *critical = (CriticalValue){
        intersection.radius, earlier ? SKORO_CAUSE_TWO_BALLS : SKORO_CAUSE_POINT_SEGMENT, blocked};
    return error;
}

/* Returns the first crossing of a strip that no path gets through, or null. If that crossing has a
 * free interval but it lies too low, `earlier` is set to the crossing that forces paths above
 * it. */
static const Crossing *find_blocked(const Diagram *diagram, const Crossing *strip, size_t count,
                                    const Crossing **earlier)
{
    double lowest = 0;
    *earlier = NULL;
    for (const Crossing *crossing = strip; crossing < strip + count; crossing++) {
        Interval interval = crossing_free_interval(diagram, crossing);
        if (interval_is_empty(interval)) {
            *earlier = NULL;
            return crossing;
        }
        if (interval.to < lowest)
            return crossing;
        if (interval.from > lowest) {
            lowest = interval.from;
            *earlier = crossing;
        }
    }
    return NULL;
}

/* Raises delta until a path gets through the strip, and keeps the largest critical value on the
 * way. */
static SkoroError open_strip(Diagram *diagram, const Crossing *strip, size_t count,
                             CriticalValue *critical)
{
    Metric *metric = &diagram->metric;
    const Crossing *earlier = NULL, *blocked = NULL;
    double margin = TIE_MARGIN;
    while ((blocked = find_blocked(diagram, strip, count, &earlier)) != NULL) {
        CriticalValue found;
        SkoroError error = measure(diagram, earlier, *blocked, &found);
        if (error != SKORO_OK)
            return error;
        if (found.value > critical->value)
            *critical = found;
        /* If rounding keeps a measured crossing blocked, the margin grows until it is free. */
        margin = found.value > metric->delta ? TIE_MARGIN : 4 * margin;
        double delta = larger(larger(found.value, metric->delta), 0x1p-500) * (1 + margin);
        if (!isfinite(delta))
            return SKORO_ERROR_NOT_FINITE;
        metric_set_delta(metric, delta);
    }
    return SKORO_OK;
}

SkoroError critical_of_path(Diagram *diagram, const EdgePath *edges, double infeasible,
                            CriticalValue *critical)
{
    *critical = critical_of_ends(diagram);
    metric_set_delta(&diagram->metric, larger(infeasible, critical->value * (1 + TIE_MARGIN)));
    for (size_t start = 0, end = 0; start < edges->count; start = end) {
        end = edge_path_strip_end(edges, start);
        SkoroError error = open_strip(diagram, edges->crossings + start, end - start, critical);
        if (error != SKORO_OK)
            return error;
    }
    return SKORO_OK;
}
