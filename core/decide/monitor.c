/* The streaming monitor's calls. */
#include "horizon.h"

#include <stdlib.h>
#include <string.h>

#include "core/geometry/options.h"
#include "core/geometry/scaling.h"
#include "skoro/analysis.h"

SkoroError skoro_monitor_create(const SkoroOptions *options, SkoroMonitor **created)
{
    if (!created || !options_are_valid(options) || isinf(options->time_tolerance))
        return SKORO_ERROR_ARGUMENT;
    SkoroMonitor *monitor = calloc(1, sizeof *monitor);
    if (!monitor)
        return SKORO_ERROR_MEMORY;
    monitor->signals = calloc(options->signal_count, sizeof *monitor->signals);
    monitor->scratch = calloc(options->signal_count, SCRATCH_ROWS * sizeof *monitor->scratch);
    monitor->stride = options_stride(options);
    monitor->decider = decider_create(&(DeciderSetup){
        &monitor->diagram, &monitor->meter, monitor->stride, options->plain_sweep, false});
    if (!monitor->signals || !monitor->scratch || !monitor->decider ||
        !diagram_init(&monitor->diagram, options)) {
        skoro_monitor_destroy(monitor);
        return SKORO_ERROR_MEMORY;
    }
    memcpy(monitor->signals, options->signals, options->signal_count * sizeof *monitor->signals);
    monitor->options = *options;
    monitor->options.signals = monitor->signals;
    monitor->has_angles = scaling_has_angles(options);
    for (SkoroSide side = 0; side < 2; side++)
        track_init(&monitor->tracks[side], &monitor->diagram.curves[side], &monitor->options);
    *created = monitor;
    return SKORO_OK;
}

void skoro_monitor_destroy(SkoroMonitor *monitor)
{
    if (!monitor)
        return;
    track_free(&monitor->tracks[0]);
    track_free(&monitor->tracks[1]);
    decider_destroy(monitor->decider);
    diagram_free(&monitor->diagram);
    free(monitor->signals);
    free(monitor->scratch);
    free(monitor);
}

/* Makes room for a sample of a track that bends, and adds the vertices on the way to it. */
static SkoroError lead_up_to(SkoroMonitor *monitor, SkoroSide side, double time,
                             const double *values)
{
    enum { LINES_IN_BUFFER = 4 };
    Track *track = &monitor->tracks[side];
    size_t bends = track_count_bends(track, time, values);
    size_t taken = (size_t)index_min(bends, monitor->options.buffers[side] / LINES_IN_BUFFER);
    SkoroError error = horizon_make_room(monitor, side, taken + 1);
    if (error == SKORO_OK && taken > 0)
        track_append_bends(track, time, values, bends, taken);
    return error;
}

/* The usual push needs neither of the next two, and is half as fast with them inside it. */
__attribute__((noinline)) static SkoroError decide(SkoroMonitor *monitor, SkoroVerdict *verdict)
{
    *verdict = monitor->state == MATCH_RUNNING
                   ? decider_advance(monitor->decider, diagram_last_corner(&monitor->diagram))
                   : match_begin(monitor);
    if (*verdict == SKORO_VIOLATES)
        *verdict = match_fail(monitor, false);
    return SKORO_OK;
}

__attribute__((noinline)) static SkoroError push_any(SkoroMonitor *monitor, SkoroSide side,
                                                     double time, const double *values,
                                                     SkoroVerdict *verdict)
{
    Track *track = &monitor->tracks[side];
    SkoroError error = track_admits(track, time, values);
    if (error != SKORO_OK)
        return error;
    if (monitor->state == MATCH_DEAD)
        match_plan_next(monitor);
    if (track->bends)
        error = lead_up_to(monitor, side, time, values);
    else if (track_count(track) >= monitor->room[side])
        error = horizon_make_room(monitor, side, 1);
    if (error != SKORO_OK)
        return error;

    track_append(track, time, values);
    return decide(monitor, verdict);
}

SkoroError skoro_monitor_push(SkoroMonitor *monitor, SkoroSide side, double time,
                              const double *values, SkoroVerdict *verdict)
{
    if ((unsigned)side > SKORO_SYSTEM)
        return SKORO_ERROR_ARGUMENT;
    Track *track = &monitor->tracks[side];
    time -= monitor->delays[side];
    bool is_usual = monitor->state == MATCH_RUNNING && track->is_verbatim &&
                    track_count(track) < monitor->room[side];
    if (!is_usual || !track_append_verbatim(track, time, values))
        return push_any(monitor, side, time, values, verdict);
    if (!decider_keeps_up(monitor->decider, side))
        return decide(monitor, verdict);
    *verdict = SKORO_CONFORMS;
    return SKORO_OK;
}

SkoroVerdict skoro_monitor_finish(SkoroMonitor *monitor)
{
    if (monitor->state == MATCH_UNBEGUN)
        return SKORO_WAITING;
    if (monitor->state == MATCH_RUNNING &&
        decider_decision(monitor->decider).verdict == SKORO_WAITING)
        return match_fail(monitor, true);
    return monitor->state == MATCH_DEAD ? SKORO_VIOLATES : SKORO_CONFORMS;
}

void skoro_monitor_forget(SkoroMonitor *monitor, SkoroSide side)
{
    if ((unsigned)side > SKORO_SYSTEM)
        return;
    if (monitor->state == MATCH_DEAD)
        match_plan_next(monitor);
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
    Corner last = diagram_last_corner(&monitor->diagram);
    Index vertices =
        index_min(last.at[0] - monitor->origin.at[0], last.at[1] - monitor->origin.at[1]);
    return (SkoroSpan){monitor->since, monitor_common_time(monitor), vertices / monitor->stride};
}

void skoro_monitor_set_lag(SkoroMonitor *monitor, double lag)
{
    monitor->delays[SKORO_SYSTEM] = lag;
}

uint64_t skoro_monitor_work(const SkoroMonitor *monitor)
{
    return monitor->meter.work;
}
