#include "pair_history.h"

#include "adapters/base/memory.h"

/* A span is reported before its oldest rows have been held for this fraction of a horizon. */
static const double LONGEST_SPAN = 0.9;

/* Spans overlap enough that a shift in time across their border is still seen. */
static const double MAX_LAGS_IN_OVERLAP = 4;

struct PairHistory {
    const CompareSetup *setup;
    const PairProgress *progress;
    bool reports_spans; /* otherwise only a run that fits in a horizon is measured */
    RowLog logs[2];
    double began_at;       /* where the two sides first had whole rows, or NaN */
    double reported_until; /* the end of the last span, or -INFINITY */
    double known;          /* at the last review */
};

PairHistory *pair_history_create(const CompareSetup *setup, const PairProgress *progress)
{
    const CheckListener *listener = setup->reporter->listener;
    if (!listener->incident && !listener->compared)
        return NULL;
    PairHistory *history = allocate(1, sizeof *history);
    *history = (PairHistory){
        setup, progress, listener->wants_all_compared || check_config_has_condition(setup->config),
        .began_at = NAN};
    for (SkoroSide side = 0; side < 2; side++)
        row_log_init(&history->logs[side], setup->config);
    return history;
}

void pair_history_destroy(PairHistory *history)
{
    for (SkoroSide side = 0; history && side < 2; side++)
        row_log_free(&history->logs[side]);
    free(history);
}

void pair_history_begin_pair(PairHistory *history)
{
    if (!history)
        return;
    for (SkoroSide side = 0; side < 2; side++)
        row_log_clear(&history->logs[side]);
    history->began_at = NAN;
    history->reported_until = history->known = -INFINITY;
}

static double oldest_time(const PairHistory *history)
{
    return history->known - history->setup->config->horizon;
}

static void pull(PairHistory *history, SkoroSide side)
{
    RowLog *log = &history->logs[side];
    size_t limit = history->setup->rules->buffers[side];
    if (pair_has_polyline(history->progress, side))
        row_log_pull(log, matcher_monitor(history->setup->matcher), side,
                     (Span){oldest_time(history), INFINITY});
    if (log->rows.count > limit)
        row_log_drop_before(log, log->rows.times[log->rows.count - limit]);
}

void pair_history_add(PairHistory *history, SkoroSide side, double time, const double *values,
                      RowKind kind)
{
    if (!history)
        return;
    pull(history, side);
    row_log_add(&history->logs[side], time, values, kind);
}

void pair_history_end_polyline(PairHistory *history, SkoroSide side, bool breaks)
{
    if (!history)
        return;
    pull(history, side);
    if (breaks)
        row_log_break(&history->logs[side]);
}

void pair_history_erase(PairHistory *history, SkoroSide side, size_t signal)
{
    if (history)
        row_log_erase(&history->logs[side], signal);
}

/* After a violation, the distance may need a far larger shift, so the span reaches back as far as
 * it can. */
static double start_of_span(const PairHistory *history)
{
    const CheckConfig *config = history->setup->config;
    double oldest = history->known - LONGEST_SPAN * config->horizon;
    double from = history->reported_until - MAX_LAGS_IN_OVERLAP * check_config_max_lag(config);
    return matcher_progress(history->setup->matcher)->last_violation > oldest ? fmin(from, oldest)
                                                                              : from;
}

bool pair_history_review(PairHistory *history)
{
    if (!history || !isfinite(pair_known_time(history->progress)))
        return false;
    const CompareSetup *setup = history->setup;
    double known = history->known = pair_known_time(history->progress),
           horizon = setup->config->horizon;
    if (history->progress->has_compared || !isnan(pair_common_time(history->progress)))
        history->began_at =
            fmin(history->began_at, fmin(known, pair_overlap(history->progress).from));

    double due = isfinite(history->reported_until) ? history->reported_until + horizon / 2
                                                   : history->began_at + LONGEST_SPAN * horizon;
    bool is_due = history->reports_spans && known > due;
    if (is_due) {
        reporter_compared(setup->reporter, history->progress->opened,
                          (Span){start_of_span(history), known});
        history->reported_until = known;
    }
    matcher_flush_edge_incident(setup->matcher, known);
    for (SkoroSide side = 0; side < 2; side++)
        row_log_drop_before(&history->logs[side], oldest_time(history));
    return is_due;
}

void pair_history_report_rest(PairHistory *history)
{
    if (history)
        reporter_compared(history->setup->reporter, history->progress->opened,
                          (Span){start_of_span(history), INFINITY});
}

bool pair_history_copy(const PairHistory *history, Span span, RowLog logs[2])
{
    const SkoroMonitor *monitor = matcher_monitor(history->setup->matcher);

    if (!history->reports_spans && history->began_at < oldest_time(history))
        return false;
    for (SkoroSide side = 0; side < 2; side++) {
        const RowLog *log = &history->logs[side];
        /* An older row of the log must not be joined to the span, across rows never pulled. */
        bool is_all_in_matcher = row_log_may_pull(log->config) &&
                                 history->progress->polylines[side].span.from <= span.from &&
                                 row_log_last_time(log) < span.from;
        if (!is_all_in_matcher)
            row_log_copy(&logs[side], log, span);
        if (pair_has_polyline(history->progress, side))
            row_log_pull(&logs[side], monitor, side, span);
    }
    return true;
}

static void prepend_side(const RowLog *log, Span span, Trace *trace, Trace *breaks)
{
    Trace whole = {.signals = trace->signals};
    span.until = trace->count > 0 ? fmin(span.until, trace->times[0]) : span.until;
    for (size_t row = row_log_find(log, span.from), end = row_log_find_after(log, span.until);
         row < end; row++) {
        const double *time = &log->rows.times[row];
        if (log->kinds[row] != ROW_WHOLE)
            continue;
        trace_add(&whole, *time, trace_row(&log->rows, row));
        if (row + 1 < log->rows.count && log->kinds[row + 1] != ROW_WHOLE)
            trace_add(breaks, *time, time);
    }
    if (whole.count == 0)
        return;
    for (size_t row = 0; row < trace->count; row++)
        trace_add(&whole, trace->times[row], trace_row(trace, row));
    trace_free(trace);
    *trace = whole;
}

static void copy_aside(const RowLog *log, Span span, SkoroSide side, Snapshot *snapshot)
{
    for (size_t row = row_log_find(log, span.from), end = row_log_find_after(log, span.until);
         row < end; row++) {
        if (log->kinds[row] != ROW_WHOLE)
            snapshot_add_aside(snapshot, side, log->rows.times[row], trace_row(&log->rows, row),
                               log->kinds[row]);
    }
}

void pair_history_prepend(const PairHistory *history, Span span, Snapshot *snapshot)
{
    for (SkoroSide side = 0; history && side < 2; side++) {
        prepend_side(&history->logs[side], span, &snapshot->traces[side], &snapshot->breaks[side]);
        copy_aside(&history->logs[side], span, side, snapshot);
    }
}
