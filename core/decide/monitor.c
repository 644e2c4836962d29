/* The streaming monitor: the life of a match, from its start to a violation and afresh. */
#include "monitor.h"

#include <stdlib.h>
#include <string.h>

#include "core/geometry/options.h"
#include "core/geometry/scaling.h"

SkoroError skoro_monitor_create(const SkoroOptions *options, SkoroMonitor **created)
{
    if (!created || !options_are_valid(options) || isinf(options->time_tolerance))
        return SKORO_ERROR_ARGUMENT;
    SkoroMonitor *monitor = calloc(1, sizeof *monitor);
    if (!monitor)
        return SKORO_ERROR_MEMORY;
    monitor->signals = calloc(options->signal_count, sizeof *monitor->signals);
    monitor->scratch = calloc(options->signal_count, 3 * sizeof *monitor->scratch);
    if (!monitor->signals || !monitor->scratch || !decider_init(&monitor->decider, options)) {
        skoro_monitor_destroy(monitor);
        return SKORO_ERROR_MEMORY;
    }
    memcpy(monitor->signals, options->signals, options->signal_count * sizeof *monitor->signals);
    monitor->options = *options;
    monitor->options.signals = monitor->signals;
    monitor->has_angles = scaling_has_angles(options);
    for (SkoroSide side = 0; side < 2; side++)
        track_init(&monitor->tracks[side], &monitor->decider.diagram.curves[side],
                   &monitor->options);
    *created = monitor;
    return SKORO_OK;
}

void skoro_monitor_destroy(SkoroMonitor *monitor)
{
    if (!monitor)
        return;
    track_free(&monitor->tracks[0]);
    track_free(&monitor->tracks[1]);
    decider_free(&monitor->decider);
    free(monitor->signals);
    free(monitor->scratch);
    free(monitor);
}

static bool has_both_sides(const SkoroMonitor *monitor)
{
    return track_count(&monitor->tracks[0]) > 0 && track_count(&monitor->tracks[1]) > 0;
}

/* The next match begins where the side that is behind now stands. So a side that ran ahead loses
 * nothing, and the new match is alive until fresh samples say otherwise. */
static void plan_next_match(SkoroMonitor *monitor)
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

static SkoroVerdict begin_match(SkoroMonitor *monitor)
{
    const Diagram *diagram = &monitor->decider.diagram;
    if (!has_both_sides(monitor))
        return SKORO_WAITING;
    if (monitor->has_angles) {
        /* Only a time that both sides cover tells which turn is which. */
        Corner first = diagram_first_corner(diagram);
        double time = monitor_common_time(monitor);
        if (time <
            larger(diagram_time(diagram, 0, first.at[0]), diagram_time(diagram, 1, first.at[1])))
            return SKORO_WAITING;
        track_align_angles(&monitor->tracks[SKORO_SYSTEM], diagram, monitor->origin.at[1], time,
                           monitor->scratch);
    }
    monitor->since = larger(diagram_time(diagram, 0, monitor->origin.at[0]),
                            diagram_time(diagram, 1, monitor->origin.at[1]));
    monitor->state = MATCH_RUNNING;
    monitor->block = 0;
    decider_start(&monitor->decider, monitor->origin, true, diagram_last_corner(diagram));
    return monitor->decider.verdict;
}

SkoroError skoro_monitor_push(SkoroMonitor *monitor, SkoroSide side, double time,
                              const double *values, SkoroVerdict *verdict)
{
    if ((unsigned)side > SKORO_SYSTEM)
        return SKORO_ERROR_ARGUMENT;
    Track *track = &monitor->tracks[side];
    SkoroError error = track_admits(track, time, values);
    if (error != SKORO_OK)
        return error;
    if (monitor->state == MATCH_DEAD)
        plan_next_match(monitor);
    if (track_count(track) >= monitor->room[side]) {
        error = monitor_make_room(monitor, side, 1);
        if (error != SKORO_OK)
            return error;
    }

    track_append(track, time, values);
    Decider *decider = &monitor->decider;
    *verdict = monitor->state == MATCH_RUNNING
                   ? decider_advance(decider, diagram_last_corner(&decider->diagram))
                   : begin_match(monitor);
    if (*verdict == SKORO_VIOLATES)
        monitor->state = MATCH_DEAD;
    return SKORO_OK;
}

SkoroVerdict skoro_monitor_finish(SkoroMonitor *monitor)
{
    if (monitor->state == MATCH_UNBEGUN)
        return SKORO_WAITING;
    if (monitor->decider.verdict == SKORO_WAITING)
        monitor->state = MATCH_DEAD;
    return monitor->state == MATCH_DEAD ? SKORO_VIOLATES : SKORO_CONFORMS;
}

void skoro_monitor_forget(SkoroMonitor *monitor, SkoroSide side)
{
    if ((unsigned)side > SKORO_SYSTEM)
        return;
    if (monitor->state == MATCH_DEAD)
        plan_next_match(monitor);
    Curve *curve = monitor->tracks[side].curve;
    monitor->origin.at[side] = curve->first = curve->end;
    SkoroSide other = other_side(side);
    monitor->origin.at[other] =
        index_max(monitor->origin.at[other], monitor->tracks[other].curve->first);
    monitor->state = MATCH_UNBEGUN;
}

SkoroSpan skoro_monitor_span(const SkoroMonitor *monitor)
{
    if (monitor->state == MATCH_UNBEGUN)
        return (SkoroSpan){INFINITY, -INFINITY, 0};
    Corner last = diagram_last_corner(&monitor->decider.diagram);
    Index vertices =
        index_min(last.at[0] - monitor->origin.at[0], last.at[1] - monitor->origin.at[1]);
    return (SkoroSpan){monitor->since, monitor_common_time(monitor),
                       vertices / monitor->decider.stride};
}
