#include "match.h"

#include "angle_turns.h"

static bool has_both_sides(const SkoroMonitor *monitor)
{
    return curve_store_count(&monitor->stores[0]) > 0 && curve_store_count(&monitor->stores[1]) > 0;
}

void match_prepare_next(SkoroMonitor *monitor)
{
    double time = monitor_common_time(monitor);
    for (SkoroSide side = 0; side < 2; side++) {
        const Curve *curve = monitor->stores[side].curve;
        Index from = index_max(curve->first, monitor->start_corner.at[side]);
        Index first = curve_first_at(curve, from, curve->end, time);
        monitor->start_corner.at[side] =
            curve_first_after(curve, first, curve->end, curve_time(curve, first)) - 1;
    }
    monitor->match_state = MATCH_PENDING;
}

/* After a gap in one side, the other side's start vertex may be far in the past. No match can start
 * there, and searching from there would cost a whole horizon for each gap. */
static void skip_what_cannot_start(SkoroMonitor *monitor)
{
    const Diagram *diagram = &monitor->diagram;
    for (SkoroSide side = 0; side < 2; side++) {
        const Curve *curve = &diagram->curves[side];
        double start =
            diagram_time(diagram, other_side(side), monitor->start_corner.at[other_side(side)]);
        Index vertex = curve_vertex_before(curve, start - 2 * diagram->metric.max_lag);
        vertex -= index_min(vertex, monitor->vertices_per_sample);
        if (vertex > monitor->start_corner.at[side] &&
            metric_exceeds_max_lag(&diagram->metric, start, curve_time(curve, vertex)))
            monitor->start_corner.at[side] = vertex;
    }
}

SkoroVerdict match_begin(SkoroMonitor *monitor)
{
    const Diagram *diagram = &monitor->diagram;
    if (!has_both_sides(monitor))
        return SKORO_WAITING;
    skip_what_cannot_start(monitor);
    if (monitor->has_angles) {
        /* The angles can be aligned only at a time that both sides cover. */
        Interval overlap = diagram_overlap(diagram);
        if (interval_is_empty(overlap))
            return SKORO_WAITING;
        curve_store_align_angles(&monitor->stores[SKORO_SYSTEM], diagram,
                                 monitor->start_corner.at[1], overlap.to, monitor->scratch);
    }
    monitor->since = larger(diagram_time(diagram, 0, monitor->start_corner.at[0]),
                            diagram_time(diagram, 1, monitor->start_corner.at[1]));
    monitor->match_state = MATCH_RUNNING;
    monitor->block_size = 0;
    decider_start(monitor->decider, monitor->start_corner, true, diagram_last_corner(diagram));
    return decider_decision(monitor->decider).verdict;
}

SkoroVerdict match_fail(SkoroMonitor *monitor, bool is_finished)
{
    Corner start = diagram_first_corner(&monitor->diagram);
    for (SkoroSide side = 0; side < 2; side++)
        start.at[side] = index_max(start.at[side], monitor->start_corner.at[side]);
    if (monitor->has_angles && angle_turns_retry(monitor->decider, &monitor->stores[SKORO_SYSTEM],
                                                 start, !is_finished, monitor->scratch))
        return decider_decision(monitor->decider).verdict;
    monitor->match_state = MATCH_FAILED;
    monitor->is_finished = is_finished;
    return SKORO_VIOLATES;
}
