/* Which signal made the match die. The largest gap is a poor guide, since a harmless late edge
 * makes a large one. So each signal is tried alone, and the one that fails is blamed. */
#include "core/decide/match.h"
#include "core/geometry/scaling.h"

enum { SLACKS_RETRIED = 4, MOST_SUSPECTS = 16 };

static Corner corner_before(const SkoroMonitor *monitor, double time)
{
    const Diagram *diagram = &monitor->decider.diagram;
    Corner corner;
    for (SkoroSide side = 0; side < 2; side++) {
        const Curve *curve = &diagram->curves[side];
        Index vertex = curve_vertex_before(curve, nextafter(time, -INFINITY));
        vertex = index_max(vertex, monitor->origin.at[side]);
        corner.at[side] = vertex + (curve->end - 1 - vertex) % monitor->decider.stride;
    }
    return corner;
}

/* Over the last slack, the widest gap at equal times of every signal, and where `chosen` has it. */
static SkoroBlame measure_gaps(SkoroMonitor *monitor, size_t chosen, double *gaps)
{
    const Diagram *diagram = &monitor->decider.diagram;
    size_t signals = monitor->options.signal_count;
    double now = monitor_common_time(monitor), *across = monitor->scratch;
    Corner start = corner_before(monitor, now - diagram->metric.slack);
    SkoroBlame blame = {.signal = chosen};
    for (size_t k = 0; k < signals; k++)
        gaps[k] = -1;
    for (SkoroSide side = 0; side < 2; side++) {
        const Curve *curve = &diagram->curves[side];
        for (Index vertex = start.at[side]; vertex < curve->end && curve_time(curve, vertex) <= now;
             vertex++) {
            if ((curve->end - 1 - vertex) % monitor->decider.stride != 0)
                continue;
            Point point = diagram_point(diagram, side, vertex);
            diagram_values_at(diagram, other_side(side), point.time, across);
            for (size_t k = 0; k < signals; k++) {
                double gap = fabs(point.values[k] - across[k]) / monitor->signals[k].tolerance;
                if (gap <= gaps[k])
                    continue;
                gaps[k] = gap;
                if (k == chosen && side == SKORO_REFERENCE)
                    blame = (SkoroBlame){k, point.time, point.values[k], across[k]};
                else if (k == chosen)
                    blame = (SkoroBlame){k, point.time, across[k], point.values[k]};
            }
        }
    }
    return blame;
}

/* The dead match has no more use for the decider. */
static bool fails_alone(SkoroMonitor *monitor, size_t signal)
{
    Decider *decider = &monitor->decider;
    Metric *metric = &decider->diagram.metric;
    Corner start =
        corner_before(monitor, monitor_common_time(monitor) - SLACKS_RETRIED * metric->slack);
    metric_weigh(metric, monitor->signals, signal);
    decider_start(decider, start, true, start);
    SkoroVerdict verdict = decider_advance(decider, diagram_last_corner(&decider->diagram));
    metric_weigh(metric, monitor->signals, SIZE_MAX);
    return verdict == SKORO_VIOLATES;
}

static size_t widest_of(const double *gaps, size_t count)
{
    size_t widest = 0;
    for (size_t k = 1; k < count; k++)
        widest = gaps[k] > gaps[widest] ? k : widest;
    return widest;
}

static size_t find_culprit(SkoroMonitor *monitor, double *gaps)
{
    size_t signals = monitor->options.signal_count;
    measure_gaps(monitor, 0, gaps);
    size_t widest = widest_of(gaps, signals), suspects = 0;
    for (size_t k = 0; k < signals; k++)
        suspects += gaps[k] > monitor->options.threshold;
    if (suspects < 2)
        return widest;
    for (size_t tried = 0; tried < suspects && tried < MOST_SUSPECTS; tried++) {
        size_t suspect = widest_of(gaps, signals);
        if (fails_alone(monitor, suspect))
            return suspect;
        gaps[suspect] = -1;
    }
    return widest;
}

SkoroError skoro_monitor_blame(SkoroMonitor *monitor, SkoroBlame *blame)
{
    if (monitor->state != MATCH_DEAD)
        return SKORO_ERROR_ARGUMENT;
    size_t signals = monitor->options.signal_count;
    double *gaps = monitor->scratch + 2 * signals;
    *blame = measure_gaps(monitor, signals > 1 ? find_culprit(monitor, gaps) : 0, gaps);

    const SkoroSignal *signal = &monitor->signals[blame->signal];
    blame->reference = scaling_undo(signal, blame->reference);
    blame->system = scaling_undo(signal, blame->system);
    if (signal->wrap > 0) {
        blame->reference -= signal->wrap * trunc(blame->reference / signal->wrap);
        blame->system -= signal->wrap * trunc(blame->system / signal->wrap);
    }
    return SKORO_OK;
}
