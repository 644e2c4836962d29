#include "snapshot.h"

enum { TOLERANCES_IN_WIDTH = 24, SAMPLES_IN_WIDTH = 60 };

static bool make_room(Trace *trace, size_t signals, size_t count)
{
    if (trace->signals != signals)
        trace_free(trace);
    trace->signals = signals;
    trace->count = trace_reserve(trace, count) ? count : 0;
    return trace->count > 0;
}

void snapshot_begin(Snapshot *snapshot, const CheckConfig *config, const char *rig, double epoch,
                    const SkoroMonitor *monitor, Span span)
{
    snapshot->config = config;
    snapshot->epoch = epoch;
    snprintf(snapshot->rig, sizeof snapshot->rig, "%s", rig ? rig : "");
    for (SkoroSide side = 0; side < 2; side++) {
        SkoroRowRange rows = skoro_monitor_find_rows(monitor, side, span.from, span.until);
        bool has_room = make_room(&snapshot->traces[side], config->names.count, rows.count);
        snapshot->uncopied[side] = has_room ? rows : (SkoroRowRange){0};
        snapshot->traces[side].count = 0;
    }
}

bool snapshot_fill(Snapshot *snapshot, const SkoroMonitor *monitor, size_t bytes)
{
    for (SkoroSide side = 0; side < 2; side++) {
        Trace *trace = &snapshot->traces[side];
        SkoroRowRange *rest = &snapshot->uncopied[side];
        size_t max_rows = 1 + bytes / sizeof(double) / (1 + trace->signals);
        SkoroRowRange slice = {rest->first, rest->count < max_rows ? rest->count : max_rows};
        if (slice.count > 0 &&
            !skoro_monitor_copy_rows(monitor, side, slice, trace->times + trace->count,
                                     trace_row(trace, trace->count)))
            return false;
        if (slice.count > 0)
            state_levels_compact(snapshot->state_levels, trace_row(trace, trace->count),
                                 slice.count);
        trace->count += slice.count;
        *rest = (SkoroRowRange){rest->first + slice.count, rest->count - slice.count};
    }
    return true;
}

void snapshot_set_levels(Snapshot *snapshot, const StateLevels *state_levels)
{
    state_levels_destroy(snapshot->state_levels);
    snapshot->state_levels = state_levels_copy(state_levels);
}

void snapshot_copy(Snapshot *snapshot, const Snapshot *original, double from, double until)
{
    size_t signals = original->config->names.count;
    snapshot->config = original->config;
    snapshot->epoch = original->epoch;
    snapshot_set_levels(snapshot, original->state_levels);
    snapshot->uncompared.count = 0;
    uncompared_spans_add_all(&snapshot->uncompared, &original->uncompared, (Span){from, until});
    memcpy(snapshot->rig, original->rig, sizeof snapshot->rig);
    for (size_t side = 0; side < 2; side++) {
        SkoroTrace part = trace_between(trace_view(&original->traces[side]), signals, from, until);
        const Trace *breaks = &original->breaks[side];
        snapshot->breaks[side].count = 0;
        for (const double *time = breaks->times; time && time < breaks->times + breaks->count;
             time++) {
            if (*time >= from && *time <= until)
                trace_add(&snapshot->breaks[side], *time, time);
        }
        const RowLog *aside = &original->aside[side];
        row_log_free(&snapshot->aside[side]);
        for (size_t row = row_log_find(aside, from), end = row_log_find_after(aside, until);
             row < end; row++)
            snapshot_add_aside(snapshot, (SkoroSide)side, aside->rows.times[row],
                               trace_row(&aside->rows, row), aside->kinds[row]);
        Trace *trace = &snapshot->traces[side];
        if (make_room(trace, signals, part.count)) {
            memcpy(trace->times, part.times, part.count * sizeof *part.times);
            memcpy(trace->values, part.values, part.count * signals * sizeof *part.values);
        }
    }
}

void snapshot_clear(Snapshot *snapshot)
{
    for (size_t side = 0; side < 2; side++)
        snapshot->traces[side].count = snapshot->uncopied[side].count = 0;
}

void snapshot_free(Snapshot *snapshot)
{
    snapshot_set_levels(snapshot, NULL);
    for (size_t side = 0; side < 2; side++) {
        trace_free(&snapshot->traces[side]);
        trace_free(&snapshot->breaks[side]);
        row_log_free(&snapshot->aside[side]);
    }
    uncompared_spans_free(&snapshot->uncompared);
}

void snapshot_add_aside(Snapshot *snapshot, SkoroSide side, double time, const double *values,
                        RowKind kind)
{
    snapshot->aside[side].rows.signals = snapshot->config->names.count;
    row_log_add(&snapshot->aside[side], time, values, kind);
}

void snapshot_compact_levels(Snapshot *snapshot)
{
    for (SkoroSide side = 0; side < 2; side++) {
        const Trace *whole = &snapshot->traces[side], *others = &snapshot->aside[side].rows;
        state_levels_compact(snapshot->state_levels, whole->values, whole->count);
        state_levels_compact(snapshot->state_levels, others->values, others->count);
    }
}

void snapshot_visit_rows(const Snapshot *snapshot, SkoroSide side, RowHandler *handler,
                         void *context)
{
    const Trace *whole = &snapshot->traces[side], *others = &snapshot->aside[side].rows;
    for (size_t row = 0, other = 0; row < whole->count || other < others->count;) {
        if (other == others->count ||
            (row < whole->count && whole->times[row] <= others->times[other])) {
            handler(context, whole->times[row], trace_row(whole, row), ROW_WHOLE);
            row++;
        } else {
            handler(context, others->times[other], trace_row(others, other),
                    snapshot->aside[side].kinds[other]);
            other++;
        }
    }
}

size_t snapshot_bytes(const Snapshot *snapshot)
{
    const Trace *traces = snapshot->traces;
    return (traces[0].capacity + traces[1].capacity) * (traces[0].signals + 1) * sizeof(double) +
           row_log_bytes(&snapshot->aside[0]) + row_log_bytes(&snapshot->aside[1]);
}

Span snapshot_common_span(const Snapshot *snapshot)
{
    const Trace *reference = &snapshot->traces[0], *system = &snapshot->traces[1];
    if (reference->count == 0 || system->count == 0)
        return (Span){NAN, NAN};
    return (Span){fmax(reference->times[0], system->times[0]),
                  fmin(reference->times[reference->count - 1], system->times[system->count - 1])};
}

double close_up_width(const CheckConfig *config, double period)
{
    return fmax(TOLERANCES_IN_WIDTH * check_config_max_lag(config), SAMPLES_IN_WIDTH * period);
}

double snapshot_close_up_width(const Snapshot *snapshot)
{
    double period = 0;
    for (const Trace *trace = snapshot->traces; trace < snapshot->traces + 2; trace++) {
        if (trace->count > 1)
            period = fmax(period, (trace->times[trace->count - 1] - trace->times[0]) /
                                      (double)(trace->count - 1));
    }
    return close_up_width(snapshot->config, period);
}
