#include "plot_history.h"

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"

enum { TIME, BREAKS, VALUES };

struct PlotHistory {
    const CheckConfig *config;
    RowQueue rows[2];
};

PlotHistory *plot_history_create(const CheckConfig *config, const size_t buffers[2])
{
    size_t width = VALUES + config->names.count;
    PlotHistory history = {
        config, {{.width = width, .limit = buffers[0]}, {.width = width, .limit = buffers[1]}}};
    return duplicate(&history, 1, sizeof history);
}

void plot_history_clear(PlotHistory *history)
{
    for (size_t side = 0; history && side < 2; side++)
        row_queue_free(&history->rows[side]);
}

void plot_history_destroy(PlotHistory *history)
{
    plot_history_clear(history);
    free(history);
}

void plot_history_keep(PlotHistory *history, const SkoroMonitor *monitor, SkoroSide side,
                       bool breaks)
{
    SkoroRowRange held = skoro_monitor_find_rows(monitor, side, INFINITY, INFINITY);
    if (!history || held.count == 0)
        return;
    double end = 0;
    skoro_monitor_read_value(monitor, side, held.first + held.count - 1, 0, &end);
    double from = end - history->config->horizon;
    held = skoro_monitor_find_rows(monitor, side, from, INFINITY);

    RowQueue *rows = &history->rows[side];
    for (uint64_t index = held.first; index < held.first + held.count; index++) {
        while (rows->count > 0 &&
               (rows->count >= rows->limit || row_queue_at(rows, 0)[TIME] < from))
            row_queue_pop(rows);
        double *row = row_queue_push(rows);
        if (!row)
            return;
        skoro_monitor_copy_rows(monitor, side, (SkoroRowRange){index, 1}, &row[TIME], &row[VALUES]);
        row[BREAKS] = breaks && index + 1 == held.first + held.count;
        /* If the clock was set back, the earlier rows would be out of order. */
        while (rows->count > 1 && row_queue_at(rows, rows->count - 2)[TIME] > row[TIME])
            row_queue_pop(rows);
    }
}

static void prepend_side(const RowQueue *rows, Span span, Trace *trace, Trace *breaks)
{
    Trace whole = {.signals = trace->signals};
    span.until = trace->count > 0 ? fmin(span.until, trace->times[0]) : span.until;
    for (size_t k = 0; k < rows->count; k++) {
        const double *row = row_queue_at(rows, k);
        if (span_clip(span, row[TIME]) != row[TIME])
            continue;
        trace_add(&whole, row[TIME], &row[VALUES]);
        if (row[BREAKS] != 0)
            trace_add(breaks, row[TIME], row);
    }
    if (whole.count == 0)
        return;
    for (size_t row = 0; row < trace->count; row++)
        trace_add(&whole, trace->times[row], trace_row(trace, row));
    trace_free(trace);
    *trace = whole;
}

void plot_history_prepend(const PlotHistory *history, Span span, Snapshot *snapshot)
{
    for (size_t side = 0; history && side < 2; side++)
        prepend_side(&history->rows[side], span, &snapshot->traces[side], &snapshot->breaks[side]);
}
