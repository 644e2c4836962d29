#include "neighbourhood.h"

#include "adapters/base/memory.h"

void neighbourhood_init(Neighbourhood *neighbourhood, size_t signals)
{
    *neighbourhood = (Neighbourhood){allocate(signals, sizeof(NearbyValues)), .built_at = NAN};
}

void neighbourhood_free(Neighbourhood *neighbourhood)
{
    free(neighbourhood->signals);
}

RowsAround rows_around(const RowLog *log, double time)
{
    const double *times = log->rows.times, rounding = time_rounding_at(time);
    size_t after = row_log_find(log, time - rounding), count = log->rows.count;
    if (after == count || times[after] > time + rounding)
        return (RowsAround){after - 1, after < count ? after : SIZE_MAX};
    /* Of several rows at this time, the one that says most stands for all. But held values last
     * only until a window closes, so that moment is excluded. */
    size_t best = after;
    for (size_t row = after + 1; row < count && times[row] <= time + rounding; row++) {
        bool closes = log->config->hold && log->kinds[row] == ROW_CONTEXT;
        best = closes || log->kinds[row] < log->kinds[best] ? row : best;
    }
    return (RowsAround){best, best};
}

bool rows_around_are_excluded(const RowLog *log, RowsAround rows)
{
    return (rows.before != SIZE_MAX && log->kinds[rows.before] == ROW_CONTEXT) ||
           (rows.after != SIZE_MAX && log->kinds[rows.after] == ROW_CONTEXT);
}

ValueRange neighbourhood_excluded(const Neighbourhood *neighbourhood, const EdgeLimits *limits,
                                  size_t signal)
{
    const NearbyValues *nearby = &neighbourhood->signals[signal];
    /* The row beyond the span may be the first of a jump, which only ends a held value. */
    bool is_held = limits->config->traits[signal].on_change ||
                   state_levels_holds_states(limits->state_levels, signal);
    return nearby->carried_at <= (is_held ? neighbourhood->span.until : INFINITY)
               ? value_range_union(nearby->excluded,
                                   value_range_of(limits, signal, nearby->carried))
               : nearby->excluded;
}

static void rebuild(Neighbourhood *neighbourhood, const RowLog *log, double time, double max_lag)
{
    for (size_t k = 0; k < log->rows.signals; k++)
        neighbourhood->signals[k] = (NearbyValues){EMPTY_RANGE,
                                                   EMPTY_RANGE,
                                                   EMPTY_RANGE,
                                                   .wanted = {INFINITY, -INFINITY},
                                                   .carried = NAN,
                                                   .carried_at = NAN,
                                                   .known_from = -INFINITY};
    neighbourhood->span.from = time - max_lag;
    neighbourhood->has_context = false;
    neighbourhood->end = log->dropped + row_log_covering(log, (Span){time - max_lag, time}).first;
    neighbourhood->built_at = time;
}

static void include(Neighbourhood *neighbourhood, const RowLog logs[2], SkoroSide side,
                    const EdgeLimits *limits, size_t row)
{
    const RowLog *log = &logs[side], *other = &logs[!side];
    const double *values = trace_row(&log->rows, row), time = log->rows.times[row];
    bool is_wanted = row_kind_is_wanted(log->kinds[row]);
    bool may_be_invalid = log->kinds[row] == ROW_CONTEXT && limits->config->when[side];
    bool is_excluded =
        log->kinds[row] == ROW_CONTEXT ||
        (limits->config->when[!side] && rows_around_are_excluded(other, rows_around(other, time)));
    bool is_jump = limits->config->hold || (row > 0 && log->rows.times[row - 1] == time);
    neighbourhood->has_context |= !is_wanted;
    for (size_t k = 0; k < log->rows.signals; k++) {
        NearbyValues *nearby = &neighbourhood->signals[k];
        nearby->known_from = isnan(values[k]) ? INFINITY : fmin(nearby->known_from, time);
        if (isnan(values[k]))
            continue;
        ValueRange own = value_range_of(limits, k, values[k]);
        ValueRange *range = may_be_invalid ? &nearby->doubtful : &nearby->valid;
        *range = value_range_union(*range, own);
        if (is_wanted)
            nearby->wanted = (Span){fmin(nearby->wanted.from, time), time};
        if (values[k] == nearby->carried) {
            nearby->carried_at = fmin(nearby->carried_at, is_wanted && is_excluded ? time : NAN);
            continue;
        }
        /* A value that ends in a jump may have been held, but one that ends in a line was sent. */
        if (!is_jump && !isnan(nearby->carried_at))
            nearby->excluded = neighbourhood_excluded(neighbourhood, limits, k);
        if (is_excluded && !may_be_invalid)
            nearby->excluded = value_range_union(nearby->excluded, own);
        nearby->carried = is_wanted && !is_excluded ? values[k] : NAN;
        nearby->carried_at = NAN;
    }
}

void neighbourhood_move(Neighbourhood *neighbourhood, const RowLog logs[2], SkoroSide side,
                        const EdgeLimits *limits, double time)
{
    const RowLog *log = &logs[side];
    double max_lag = limits->max_lag + time_rounding_at(time);
    /* Rebuilds lie on a grid, so that the summary does not depend on where checking began. The odd
     * fractions keep it from depending on how a sample's time was rounded. */
    double spacing = (NEIGHBOURHOOD_REACH - 1.0003) * limits->max_lag,
           origin = log->began_at - spacing / 7,
           start =
               spacing > 0 ? fmin(time, origin + spacing * floor((time - origin) / spacing)) : time;
    if (start != neighbourhood->built_at || neighbourhood->end < log->dropped)
        rebuild(neighbourhood, log, start, max_lag);
    neighbourhood->span.until = time + max_lag;
    size_t row = (size_t)(neighbourhood->end - log->dropped), count = log->rows.count;
    for (; row < count && (row == 0 || log->rows.times[row - 1] <= time + max_lag); row++)
        include(neighbourhood, logs, side, limits, row);
    neighbourhood->end = log->dropped + row;
    neighbourhood->is_cut = count == 0 || log->rows.times[0] > time - max_lag ||
                            row_log_last_time(log) < neighbourhood->span.until;
}
