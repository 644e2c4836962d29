#include "critical.h"

#include "primitive.h"

/* Lets a passage count as open at its own critical value, whatever the rounding. */
static const double TIE_MARGIN = 1e-12;

static Critical critical_of_corner(const Diagram *diagram, SkoroCauseKind kind, Crossing where)
{
    CurvePoint vertex = diagram_point(diagram, where.side, where.vertex);
    CurvePoint corner =
        diagram_point(diagram, other_side(where.side), where.segment + (where.part == 1));
    return (Critical){metric_distance(&diagram->metric, vertex, corner), kind, where};
}

Critical critical_of_ends(const Diagram *diagram)
{
    Corner last = diagram_last_corner(diagram);
    Critical start = critical_of_corner(diagram, SKORO_CAUSE_START, (Crossing){.part = 0});
    Critical end =
        critical_of_corner(diagram, SKORO_CAUSE_END,
                           (Crossing){.vertex = last.at[0], .segment = last.at[1] - 1, .part = 1});
    return end.value > start.value ? end : start;
}

/* The value at which `shut` opens, or, given `earlier`, at which a path gets from that to it. */
static SkoroError measure(const Diagram *diagram, const Crossing *earlier, Crossing shut,
                          Critical *critical)
{
    if (shut.allowed.from == shut.allowed.to) {
        shut.part = shut.allowed.from;
        *critical = critical_of_corner(diagram, SKORO_CAUSE_WINDOW, shut);
        return SKORO_OK;
    }
    Balls balls = {.metric = &diagram->metric,
                   .centres = {diagram_point(diagram, shut.side, shut.vertex)},
                   .count = 1,
                   .segment = diagram_segment(diagram, other_side(shut.side), shut.segment)};
    if (earlier)
        balls.centres[balls.count++] = diagram_point(diagram, shut.side, earlier->vertex);
    Meeting meeting;
    SkoroError error = primitive_solve(&balls, &meeting);
    shut.part = meeting.part;
    *critical = (Critical){meeting.radius,
                           earlier ? SKORO_CAUSE_TWO_BALLS : SKORO_CAUSE_POINT_SEGMENT, shut};
    return error;
}

/* The first crossing of a run that no path gets through, or null. If it is open but too low,
 * `earlier` is the crossing that forces paths above it. */
static const Crossing *find_shut(const Diagram *diagram, const Crossing *run, size_t count,
                                 const Crossing **earlier)
{
    double lowest = 0;
    *earlier = NULL;
    for (const Crossing *crossing = run; crossing < run + count; crossing++) {
        Interval opening = route_opening(diagram, crossing);
        if (interval_is_empty(opening)) {
            *earlier = NULL;
            return crossing;
        }
        if (opening.to < lowest)
            return crossing;
        if (opening.from > lowest) {
            lowest = opening.from;
            *earlier = crossing;
        }
    }
    return NULL;
}

static SkoroError open_run(Diagram *diagram, const Crossing *run, size_t count, Critical *critical)
{
    Metric *metric = &diagram->metric;
    const Crossing *earlier = NULL, *shut = NULL;
    double margin = TIE_MARGIN;
    while ((shut = find_shut(diagram, run, count, &earlier)) != NULL) {
        Critical found;
        SkoroError error = measure(diagram, earlier, *shut, &found);
        if (error != SKORO_OK)
            return error;
        if (found.value > critical->value)
            *critical = found;
        /* If rounding keeps a measured passage shut, widen ever faster until it gives. */
        margin = found.value > metric->reach ? TIE_MARGIN : 4 * margin;
        double reach = larger(larger(found.value, metric->reach), 0x1p-500) * (1 + margin);
        if (!isfinite(reach))
            return SKORO_ERROR_NOT_FINITE;
        metric_set_distance(metric, reach);
    }
    return SKORO_OK;
}

SkoroError critical_of_route(Diagram *diagram, const Route *route, double shut, Critical *critical)
{
    *critical = critical_of_ends(diagram);
    metric_set_distance(&diagram->metric, larger(shut, critical->value * (1 + TIE_MARGIN)));
    for (size_t start = 0, end = 0; start < route->count; start = end) {
        end = route_run_end(route, start);
        SkoroError error = open_run(diagram, route->crossings + start, end - start, critical);
        if (error != SKORO_OK)
            return error;
    }
    return SKORO_OK;
}
