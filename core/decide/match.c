#include "match.h"

#include "turns.h"

static bool has_both_sides(const SkoroMonitor *monitor)
{
    return track_count(&monitor->tracks[0]) > 0 && track_count(&monitor->tracks[1]) > 0;
}

void match_plan_next(SkoroMonitor *monitor)
{
    double time = monitor_common_time(monitor);
    for (SkoroSide side = 0; side < 2; side++) {
        const Curve *curve = monitor->tracks[side].curve;
        Index from = index_max(curve->first, monitor->origin.at[side]);
        Index first = curve_first_at(curve, from, curve->end, time);
        monitor->origin.at[side] =
            curve_first_after(curve, first, curve->end, curve_time(curve, first)) - 1;
    }
    monitor->state = MATCH_UNBEGUN;
}

/* After a hole in one side, the other's origin may lie far back. No match can start there, and
 * looking for a start from there at every hole would cost a horizon each time. */
static void skip_what_cannot_start(SkoroMonitor *monitor)
{
    const Diagram *diagram = &monitor->diagram;
    for (SkoroSide side = 0; side < 2; side++) {
        const Curve *curve = &diagram->curves[side];
        double start =
            diagram_time(diagram, other_side(side), monitor->origin.at[other_side(side)]);
        Index vertex = curve_vertex_before(curve, start - 2 * diagram->metric.slack);
        vertex -= index_min(vertex, monitor->stride);
        if (vertex > monitor->origin.at[side] &&
            metric_is_past(&diagram->metric, start, curve_time(curve, vertex)))
            monitor->origin.at[side] = vertex;
    }
}

SkoroVerdict match_begin(SkoroMonitor *monitor)
{
    const Diagram *diagram = &monitor->diagram;
    if (!has_both_sides(monitor))
        return SKORO_WAITING;
    skip_what_cannot_start(monitor);
    if (monitor->has_angles) {
        /* Only a time that both sides cover tells which turn is which. */
        Interval overlap = diagram_overlap(diagram);
        if (interval_is_empty(overlap))
            return SKORO_WAITING;
        track_align_angles(&monitor->tracks[SKORO_SYSTEM], diagram, monitor->origin.at[1],
                           overlap.to, monitor->scratch);
    }
    monitor->since = larger(diagram_time(diagram, 0, monitor->origin.at[0]),
                            diagram_time(diagram, 1, monitor->origin.at[1]));
    monitor->state = MATCH_RUNNING;
    monitor->block = 0;
    decider_start(monitor->decider, monitor->origin, true, diagram_last_corner(diagram));
    return decider_decision(monitor->decider).verdict;
}

SkoroVerdict match_fail(SkoroMonitor *monitor, bool is_finished)
{
    Corner start = diagram_first_corner(&monitor->diagram);
    for (SkoroSide side = 0; side < 2; side++)
        start.at[side] = index_max(start.at[side], monitor->origin.at[side]);
    if (monitor->has_angles && turns_try_others(monitor->decider, &monitor->tracks[SKORO_SYSTEM],
                                                start, !is_finished, monitor->scratch))
        return decider_decision(monitor->decider).verdict;
    monitor->state = MATCH_DEAD;
    monitor->is_finished = is_finished;
    return SKORO_VIOLATES;
}
