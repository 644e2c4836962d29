/* The streaming interface of skoro.h. A push appends the sample to its side's curve
 * (curve_store.h), makes room first if it must (horizon.h), and advances the decider
 * (decider.h). */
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
    monitor->vertices_per_sample = options_vertices_per_sample(options);
    monitor->decider =
        decider_create(&(DeciderSetup){&monitor->diagram, &monitor->work,
                                       monitor->vertices_per_sample, options->plain_sweep, false});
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
        curve_store_init(&monitor->stores[side], &monitor->diagram.curves[side], &monitor->options);
    *created = monitor;
    return SKORO_OK;
}

void skoro_monitor_destroy(SkoroMonitor *monitor)
{
    if (!monitor)
        return;
    curve_store_free(&monitor->stores[0]);
    curve_store_free(&monitor->stores[1]);
    decider_destroy(monitor->decider);
    diagram_free(&monitor->diagram);
    free(monitor->signals);
    free(monitor->scratch);
    free(monitor);
}

/* For a store that subdivides: makes room for a sample, and appends the extra vertices before it.
 * One segment may fill only a part of the buffer. */
static SkoroError append_extra_vertices(SkoroMonitor *monitor, SkoroSide side, double time,
                                        const double *values)
{
    enum { SEGMENTS_IN_BUFFER = 4 };
    CurveStore *store = &monitor->stores[side];
    size_t extra = curve_store_count_extra(store, time, values);
    size_t taken = (size_t)index_min(extra, monitor->options.buffers[side] / SEGMENTS_IN_BUFFER);
    SkoroError error = horizon_make_room(monitor, side, taken + 1);
    if (error == SKORO_OK && taken > 0)
        curve_store_append_extra(store, time, values, extra, taken);
    return error;
}

/* The usual push needs neither of the next two functions, and is half as fast if they are
 * inlined. */
__attribute__((noinline)) static SkoroError decide(SkoroMonitor *monitor, SkoroVerdict *verdict)
{
    *verdict = monitor->match_state == MATCH_RUNNING
                   ? decider_advance(monitor->decider, diagram_last_corner(&monitor->diagram))
                   : match_begin(monitor);
    if (*verdict == SKORO_VIOLATES)
        *verdict = match_fail(monitor, false);
    monitor_allow_quick_pushes(monitor);
    return SKORO_OK;
}

__attribute__((noinline)) static SkoroError push_slow(SkoroMonitor *monitor, SkoroSide side,
                                                      double time, const double *values,
                                                      SkoroVerdict *verdict)
{
    CurveStore *store = &monitor->stores[side];
    SkoroError error = curve_store_validate(store, time, values);
    if (error != SKORO_OK)
        return error;
    if (monitor->match_state == MATCH_FAILED)
        match_prepare_next(monitor);
    if (store->subdivides)
        error = append_extra_vertices(monitor, side, time, values);
    else if (curve_store_count(store) >= monitor->max_vertices[side])
        error = horizon_make_room(monitor, side, 1);
    if (error != SKORO_OK)
        return error;

    curve_store_append(store, time, values);
    return decide(monitor, verdict);
}

/* `signals` is the monitor's. This is about twice as fast if it and the side are constants. */
ALWAYS_INLINE SkoroError push(SkoroMonitor *monitor, SkoroSide side, size_t signals, double time,
                              const double *values, SkoroVerdict *verdict)
{
    Curve *curve = &monitor->diagram.curves[side];
    time -= monitor->time_shifts[side];
    if (curve->end >= monitor->quick_until[side] ||
        !curve_store_append_verbatim(&monitor->stores[side], curve, signals, time, values))
        return push_slow(monitor, side, time, values, verdict);
    if (!decider_try_quick_step(monitor->decider, &monitor->diagram, side, signals))
        return decide(monitor, verdict);
    *verdict = SKORO_CONFORMS;
    return SKORO_OK;
}

__attribute__((noinline)) static SkoroError push_row(SkoroMonitor *monitor, SkoroSide side,
                                                     double time, const double *values,
                                                     SkoroVerdict *verdict)
{
    size_t signals = monitor->diagram.metric.signals;
    if (side == SKORO_REFERENCE)
        return push(monitor, SKORO_REFERENCE, signals, time, values, verdict);
    return side == SKORO_SYSTEM ? push(monitor, SKORO_SYSTEM, signals, time, values, verdict)
                                : SKORO_ERROR_ARGUMENT;
}

SkoroError skoro_monitor_push(SkoroMonitor *monitor, SkoroSide side, double time,
                              const double *values, SkoroVerdict *verdict)
{
    if (monitor->diagram.metric.signals == 1 && side == SKORO_REFERENCE)
        return push(monitor, SKORO_REFERENCE, 1, time, values, verdict);
    if (monitor->diagram.metric.signals == 1 && side == SKORO_SYSTEM)
        return push(monitor, SKORO_SYSTEM, 1, time, values, verdict);
    return push_row(monitor, side, time, values, verdict);
}

SkoroVerdict skoro_monitor_finish(SkoroMonitor *monitor)
{
    if (monitor->match_state == MATCH_PENDING)
        return SKORO_WAITING;
    if (monitor->match_state == MATCH_RUNNING &&
        decider_decision(monitor->decider).verdict == SKORO_WAITING)
        return match_fail(monitor, true);
    return monitor->match_state == MATCH_FAILED ? SKORO_VIOLATES : SKORO_CONFORMS;
}

void skoro_monitor_forget(SkoroMonitor *monitor, SkoroSide side)
{
    if ((unsigned)side > SKORO_SYSTEM)
        return;
    if (monitor->match_state == MATCH_FAILED)
        match_prepare_next(monitor);
    Curve *curve = monitor->stores[side].curve;
    monitor->start_corner.at[side] = curve->first = curve->end;
    SkoroSide other = other_side(side);
    monitor->start_corner.at[other] =
        index_max(monitor->start_corner.at[other], monitor->stores[other].curve->first);
    monitor->match_state = MATCH_PENDING;
    monitor_allow_quick_pushes(monitor);
}

SkoroSpan skoro_monitor_span(const SkoroMonitor *monitor)
{
    if (monitor->match_state == MATCH_PENDING)
        return (SkoroSpan){INFINITY, -INFINITY, 0};
    Corner last = diagram_last_corner(&monitor->diagram);
    Index vertices = index_min(last.at[0] - monitor->start_corner.at[0],
                               last.at[1] - monitor->start_corner.at[1]);
    return (SkoroSpan){monitor->since, monitor_common_time(monitor),
                       vertices / monitor->vertices_per_sample};
}

void skoro_monitor_set_centre_lag(SkoroMonitor *monitor, double lag)
{
    monitor->time_shifts[SKORO_SYSTEM] = lag;
}

uint64_t skoro_monitor_work(const SkoroMonitor *monitor)
{
    return monitor->work.steps;
}
