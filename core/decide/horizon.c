#include "horizon.h"

/* The end of any path lies within max_lag of the common time, so twice that is always kept. */
static const double ALWAYS_KEPT_IN_MAX_LAGS = 2;

/* Drops the vertices of both sides that are more than `age` older than any path can end. */
static void drop_older_than(SkoroMonitor *monitor, double age)
{
    if (curve_store_count(&monitor->stores[0]) == 0 || curve_store_count(&monitor->stores[1]) == 0)
        return;
    Diagram *diagram = &monitor->diagram;
    double now = monitor_common_time(monitor);
    double cutoff = now - age -
                    ALWAYS_KEPT_IN_MAX_LAGS *
                        (diagram->metric.max_lag + 4 * diagram->metric.rounding * fabs(now));
    Corner oldest;
    for (SkoroSide side = 0; side < 2; side++) {
        oldest.at[side] = curve_vertex_before(&diagram->curves[side], nextafter(cutoff, -INFINITY));
        if (monitor->match_state == MATCH_PENDING)
            monitor->start_corner.at[side] =
                index_max(monitor->start_corner.at[side], oldest.at[side]);
    }
    if (monitor->match_state == MATCH_RUNNING)
        decider_forget_before(monitor->decider, oldest);

    for (SkoroSide side = 0; side < 2; side++) {
        Curve *curve = &diagram->curves[side];
        Index first = oldest.at[side];
        if (diagram->window != SKORO_WINDOW_AUTO) {
            /* The window counts vertices back from a cell, and also among equal timestamps. */
            first -= index_min(diagram->window + 1, first - curve->first);
            first = curve_first_at(curve, curve->first, first, curve_time(curve, first));
        }
        curve->first = monitor_sample_start(monitor, first);
    }
}

SkoroError horizon_make_room(SkoroMonitor *monitor, SkoroSide side, size_t samples)
{
    CurveStore *store = &monitor->stores[side];
    size_t vertices_per_sample = (size_t)monitor->vertices_per_sample,
           extra = samples * vertices_per_sample;
    if (curve_store_count(store) + extra <= monitor->max_vertices[side])
        return SKORO_OK;
    size_t limit =
        (size_t)index_min(monitor->options.buffers[side], SIZE_MAX / 4) * vertices_per_sample;

    drop_older_than(monitor, monitor->options.horizon);
    /* A full buffer shortens the horizon. Only samples that await a verdict can overrun it. */
    if (curve_store_count(store) + extra > limit &&
        curve_store_count(&monitor->stores[other_side(side)]) > 0) {
        double held = monitor_common_time(monitor) - curve_time(store->curve, store->curve->first);
        drop_older_than(monitor, larger(0, held * 3 / 4));
        if (curve_store_count(store) + extra > limit)
            drop_older_than(monitor, 0);
    }
    size_t needed = curve_store_count(store) + extra;
    if (needed > limit)
        return SKORO_ERROR_OVERRUN;

    /* A little spare room keeps this slow path rare. */
    size_t wanted = (size_t)index_min(needed + needed / 128, limit);
    if (!curve_store_reserve(store, wanted) ||
        !decider_reserve(monitor->decider, side, store->capacity))
        return SKORO_ERROR_MEMORY;
    monitor->max_vertices[side] = (size_t)index_min(store->capacity, limit);
    return SKORO_OK;
}
