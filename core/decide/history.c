/* Reads samples back from a monitor, for evidence, plots and diagnoses. The monitor holds vertices,
 * so this undoes the time shift, the relative map and the extra vertex of `hold`. */
#include <string.h>

#include "core/geometry/scaling.h"
#include "match.h"
#include "skoro/analysis.h"

/* As curve_first_after up to the curve's end, but quicker if the answer is near that. */
static Index first_after_near_end(const Curve *curve, Index from, double time)
{
    Index back = 1;
    while (back < curve->end - from && curve_time(curve, curve->end - back) > time)
        back *= 2;
    return curve_first_after(curve, curve->end - index_min(back, curve->end - from), curve->end,
                             time);
}

SkoroRowRange skoro_monitor_find_rows(const SkoroMonitor *monitor, SkoroSide side, double from,
                                      double until)
{
    const Curve *curve = &monitor->diagram.curves[side];
    Index vertices_per_sample = monitor->vertices_per_sample;
    if (curve->first == curve->end)
        return (SkoroRowRange){curve->first / vertices_per_sample, 0};
    from -= monitor->time_shifts[side];
    until -= monitor->time_shifts[side];
    Index first = from <= curve_time(curve, curve->first)
                      ? curve->first
                      : curve_vertex_before(curve, nextafter(from, -INFINITY));
    first = monitor_sample_start(monitor, first);
    Index end =
        index_min(first_after_near_end(curve, first, until) + vertices_per_sample, curve->end);
    return (SkoroRowRange){first / vertices_per_sample,
                           (size_t)((end - first) / vertices_per_sample)};
}

bool skoro_monitor_copy_rows(const SkoroMonitor *monitor, SkoroSide side, SkoroRowRange rows,
                             double *times, double *values)
{
    const Curve *curve = &monitor->diagram.curves[side];
    Index vertices_per_sample = monitor->vertices_per_sample;
    size_t signals = monitor->options.signal_count;
    if (rows.first < curve->first / vertices_per_sample)
        return false;
    for (size_t row = 0, count = 1; row < rows.count; row += count) {
        /* Without `hold`, rows are contiguous up to the end of the ring. */
        size_t slot = curve_slot(curve, (rows.first + row + 1) * vertices_per_sample - 1);
        count = vertices_per_sample == 1
                    ? (size_t)index_min(rows.count - row, curve->mask - slot + 1)
                    : 1;
        memcpy(times + row, curve->times + slot, count * sizeof *times);
        memcpy(values + row * signals, curve->values + slot * signals,
               count * signals * sizeof *values);
    }
    for (size_t row = 0; monitor->time_shifts[side] != 0 && row < rows.count; row++)
        times[row] += monitor->time_shifts[side];
    for (size_t k = 0; monitor->stores[side].is_scaled && k < rows.count * signals; k++)
        values[k] = scaling_undo(&monitor->signals[k % signals], values[k]);
    return true;
}

double skoro_monitor_read_value(const SkoroMonitor *monitor, SkoroSide side, uint64_t row,
                                size_t signal, double *time)
{
    CurvePoint point =
        diagram_point(&monitor->diagram, side, (row + 1) * monitor->vertices_per_sample - 1);
    *time = point.time + monitor->time_shifts[side];
    double value = point.values[signal];
    return monitor->stores[side].is_scaled ? scaling_undo(&monitor->signals[signal], value) : value;
}

size_t skoro_monitor_history(const SkoroMonitor *monitor, SkoroSide side, double from, double until,
                             double *times, double *values)
{
    SkoroRowRange rows = skoro_monitor_find_rows(monitor, side, from, until);
    if (times && values)
        skoro_monitor_copy_rows(monitor, side, rows, times, values);
    return rows.count;
}
