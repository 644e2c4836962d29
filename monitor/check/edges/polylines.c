#include "polylines.h"

#include <string.h>

/* A piece is long enough that its margins cost little. But it is matched only when it ends, and a
 * check must still hold its rows then, as evidence. */
static const double MIN_PIECE = 1, MAX_LAGS_IN_PIECE = 50, PIECES_IN_HORIZON = 2;

/* An extension outlasts the free end of a match at any likely threshold. */
static const double MAX_LAGS_IN_EXTENSION = 1e6;

/* A walk along two logs, which are the search's own or hold one of its signals. */
typedef struct {
    const PolylineSearch *search;
    const RowLog *logs;
    PolylinePair pair;
    double pin_reach; /* how far from the end of its log a polyline may still be pinned */
} Walk;

/* The first polyline that begins at or after `rows.first`, cut off at `rows.end`. */
static RowIndices next_polyline(const RowLog *log, RowIndices rows)
{
    while (rows.first < rows.end && log->kinds[rows.first] != ROW_WHOLE)
        rows.first++;
    size_t end = rows.first;
    while (end < rows.end && log->kinds[end] == ROW_WHOLE)
        end++;
    return (RowIndices){rows.first, end};
}

static Span span_of(SkoroTrace trace)
{
    return (Span){trace.times[0], trace.times[trace.count - 1]};
}

/* The time of the log's first or last wanted value, or NaN. */
static double wanted_end(const RowLog *log, bool is_last)
{
    for (size_t k = 0, count = log->rows.count; k < count; k++) {
        size_t row = is_last ? count - 1 - k : k;
        if (log->kinds[row] == ROW_WHOLE || log->kinds[row] == ROW_PARTIAL)
            return log->rows.times[row];
    }
    return NAN;
}

static bool has_exclusion_between(const RowLog *log, double one, double other)
{
    size_t end = row_log_find(log, fmax(one, other));
    for (size_t row = row_log_find_after(log, fmin(one, other)); row < end; row++) {
        if (!row_kind_is_wanted(log->kinds[row]))
            return true;
    }
    return false;
}

static bool is_pinned(const Walk *walk, bool is_end)
{
    const PolylineSearch *search = walk->search;
    double ends[2];
    for (SkoroSide side = 0; side < 2; side++) {
        const RowLog *log = &search->logs[side];
        Span span = span_of(walk->pair.traces[side]);
        ends[side] = is_end ? span.until : span.from;
        if (!search->pins[is_end] || (!is_end && log->dropped > 0))
            return false;
        double run_end = wanted_end(log, is_end);
        if (!(fabs(ends[side] - run_end) <= walk->pin_reach) ||
            has_exclusion_between(log, ends[side], run_end))
            return false;
    }
    return fabs(ends[0] - ends[1]) <=
           check_config_max_lag(search->config) + time_rounding_at(ends[0]);
}

static bool extend(Trace *extended, SkoroTrace trace, Span to, const bool pins[2])
{
    size_t signals = extended->signals;
    if (!trace_reserve(extended, trace.count + 2))
        return false;
    if (pins[0])
        trace_add(extended, to.from, trace.values);
    for (size_t row = 0; row < trace.count; row++)
        trace_add(extended, trace.times[row], trace.values + row * signals);
    if (pins[1])
        trace_add(extended, to.until, trace.values + (trace.count - 1) * signals);
    return true;
}

static bool visit_pair(const Walk *walk)
{
    const PolylineSearch *search = walk->search;
    PolylinePair pair = walk->pair;
    pair.pins[0] = is_pinned(walk, false);
    pair.pins[1] = is_pinned(walk, true);
    bool has_memory = true;
    Span to = span_widened(pair.overlap,
                           1 + MAX_LAGS_IN_EXTENSION * check_config_max_lag(search->config));
    Trace extended[2] = {{.signals = pair.options.signal_count},
                         {.signals = pair.options.signal_count}};
    for (SkoroSide side = 0; (pair.pins[0] || pair.pins[1]) && side < 2; side++) {
        has_memory &= extend(&extended[side], pair.traces[side], to, pair.pins);
        pair.traces[side] = trace_view(&extended[side]);
    }
    if (has_memory)
        search->visit(search->context, &pair);
    trace_free(&extended[0]);
    trace_free(&extended[1]);
    return has_memory;
}

static bool walk_along(Walk *walk, Span span)
{
    RowIndices all[2], polylines[2];
    walk->pair.is_alone =
        !check_config_has_condition(walk->search->config) && walk->logs == walk->search->logs;
    for (SkoroSide side = 0; side < 2; side++) {
        const RowLog *log = &walk->logs[side];
        all[side] = row_log_covering(log, span);
        polylines[side] = next_polyline(log, all[side]);
        walk->pair.is_alone &=
            next_polyline(log, (RowIndices){polylines[side].end, all[side].end}).first ==
            all[side].end;
    }
    double max_lag = check_config_max_lag(walk->search->config);
    while (polylines[0].first < all[0].end && polylines[1].first < all[1].end) {
        Span spans[2];
        for (SkoroSide side = 0; side < 2; side++) {
            const Trace *rows = &walk->logs[side].rows;
            RowIndices own = polylines[side];
            walk->pair.traces[side] = (SkoroTrace){rows->times + own.first,
                                                   trace_row(rows, own.first), own.end - own.first};
            spans[side] = span_of(walk->pair.traces[side]);
        }
        Span overlap = walk->pair.overlap =
            (Span){fmax(spans[0].from, spans[1].from), fmin(spans[0].until, spans[1].until)};
        if (overlap.from - overlap.until <=
                (walk->pair.is_alone ? max_lag : 0) + time_rounding_at(overlap.from) &&
            !visit_pair(walk))
            return false;
        SkoroSide ended = spans[1].until < spans[0].until;
        polylines[ended] =
            next_polyline(&walk->logs[ended], (RowIndices){polylines[ended].end, all[ended].end});
    }
    return true;
}

bool polylines_visit_whole(const PolylineSearch *search, Span span)
{
    return walk_along(
        &(Walk){search, search->logs, {.options = check_config_options(search->config)}, 0}, span);
}

static void extract_signal(RowLog *alone, const RowLog *log, RowIndices rows, size_t signal)
{
    row_log_clear(alone);
    for (size_t row = rows.first; row < rows.end; row++) {
        const double *value = trace_row(&log->rows, row) + signal;
        bool is_wanted = row_kind_is_wanted(log->kinds[row]) && !isnan(*value);
        row_log_add(alone, log->rows.times[row], value, is_wanted ? ROW_WHOLE : ROW_BLANK);
    }
}

bool polylines_visit_signals(const PolylineSearch *search, Span span)
{
    const CheckConfig *config = search->config;
    RowLog alone[2] = {{.rows.signals = 1}, {.rows.signals = 1}};
    Walk walk = {
        search, alone, {.options = check_config_options(config)}, check_config_max_lag(config)};
    walk.pair.options.signal_count = 1;
    /* A polyline that is cut off near a pinned end would be pinned at the cut. */
    for (const RowLog *log = search->logs; log < search->logs + 2; log++) {
        if (search->pins[0] && span.from <= wanted_end(log, false) + 2 * walk.pin_reach)
            span.from = -INFINITY;
        if (search->pins[1] && span.until >= wanted_end(log, true) - 2 * walk.pin_reach)
            span.until = INFINITY;
    }
    bool has_memory = true;
    for (size_t k = 0; has_memory && k < config->names.count; k++) {
        for (SkoroSide side = 0; side < 2; side++)
            extract_signal(&alone[side], &search->logs[side],
                           row_log_covering(&search->logs[side], span), k);
        walk.pair.options.signals = &config->signals[k];
        walk.pair.first_signal = k;
        has_memory = !alone[0].has_failed && !alone[1].has_failed && walk_along(&walk, ALL_TIME);
    }
    row_log_free(&alone[0]);
    row_log_free(&alone[1]);
    return has_memory;
}

/* The index of the first partial row in the range, or the range's end. */
static size_t find_partial(const RowLog *log, RowIndices rows)
{
    const uint8_t *found = rows.first < rows.end
                               ? memchr(log->kinds + rows.first, ROW_PARTIAL, rows.end - rows.first)
                               : NULL;
    return found ? (size_t)(found - log->kinds) : rows.end;
}

Span polylines_next_piece(const CheckConfig *config, const RowLog logs[2], double after)
{
    double from = INFINITY;
    for (const RowLog *log = logs; log < logs + 2; log++) {
        RowIndices rows = {row_log_find_after(log, after), row_log_find(log, from)};
        size_t row = find_partial(log, rows);
        from = row < rows.end ? log->rows.times[row] : from;
    }
    double length = fmax(MIN_PIECE, MAX_LAGS_IN_PIECE * check_config_max_lag(config));
    return (Span){from, from + fmin(length, config->horizon / PIECES_IN_HORIZON)};
}

Span polylines_rows_of_piece(const CheckConfig *config, const RowLog logs[2], Span piece)
{
    Span rows = {piece.from, piece.from};
    for (const RowLog *log = logs; log < logs + 2; log++) {
        size_t first = row_log_find(log, piece.from), end = row_log_find_after(log, piece.until);
        while (end > first && log->kinds[end - 1] != ROW_PARTIAL)
            end--;
        if (end == first)
            continue;
        rows.until = fmax(rows.until, log->rows.times[end - 1]);
    }
    return span_widened(rows, polylines_margin(config));
}
