#include "edge_check.h"

#include "adapters/base/memory.h"
#include "neighbourhood.h"

/* At each end of a short window or run, at most this fraction of it may be a continuation. */
static const double MAX_UNMATCHED_FRACTION = 0.25;

struct EdgeCheck {
    EdgeCheckSetup setup;
    double checked_until;
    double near_until; /* the samples up to this time are known to lie near an edge */

    Neighbourhood neighbourhoods[2];
};

EdgeCheck *edge_check_create(const EdgeCheckSetup *setup)
{
    EdgeCheck *check = allocate(1, sizeof *check);
    check->setup = *setup;
    for (SkoroSide side = 0; side < 2; side++)
        neighbourhood_init(&check->neighbourhoods[side], setup->limits.config->names.count);
    edge_check_restart(check, -INFINITY);
    return check;
}

void edge_check_destroy(EdgeCheck *check)
{
    if (!check)
        return;
    for (SkoroSide side = 0; side < 2; side++)
        neighbourhood_free(&check->neighbourhoods[side]);
    free(check);
}

void edge_check_restart(EdgeCheck *check, double after)
{
    check->checked_until = after;
    check->near_until = -INFINITY;
    check->neighbourhoods[0].built_at = check->neighbourhoods[1].built_at = NAN;
}

double edge_check_progress(const EdgeCheck *check)
{
    return check->checked_until;
}

/* One row that is being checked. */
typedef struct {
    SkoroSide side;
    size_t index;
    double time;
    const double *values;
    RowKind kind;
    RowsAround others; /* in the other side's log */
    bool is_opposite_exclusion;
} CheckedRow;

static double value_in(const RowLog *log, size_t row, size_t signal)
{
    return row == SIZE_MAX ? NAN : trace_row(&log->rows, row)[signal];
}

/* Whether both ends of the other side's window or run are in the neighbourhood. A window at the end
 * of a longer run does not count, since a partner may lie beyond that end. */
static bool is_short(const Neighbourhood *other, size_t signal)
{
    Span wanted = other->signals[signal].wanted;
    return wanted.from > other->span.from && wanted.until < other->span.until &&
           !(other->is_cut && other->has_context);
}

static UnmatchedSample describe(const EdgeCheck *check, const CheckedRow *row, size_t signal)
{
    const RowLog *log = &check->setup.logs[!row->side];
    const Neighbourhood *other = &check->neighbourhoods[!row->side];
    double before = value_in(log, row->others.before, signal),
           after = value_in(log, row->others.after, signal);
    Span wanted = other->signals[signal].wanted;
    double depth = fmin(row->time - wanted.from, wanted.until - row->time);
    bool is_inside =
        is_short(other, signal) && depth > MAX_UNMATCHED_FRACTION * (wanted.until - wanted.from);
    UnmatchedPlace place = isnan(before + after) ? UNMATCHED_OUTSIDE
                           : is_inside           ? UNMATCHED_INSIDE
                                                 : UNMATCHED_AT_EDGE;
    return (UnmatchedSample){
        row->side, signal, place, row->time, row->values[signal], isnan(before) ? after : before,
        0};
}

static double shortfall_of(const EdgeCheck *check, const UnmatchedSample *sample)
{
    const EdgeCheckSetup *setup = &check->setup;
    Variation *other = setup->variations[!sample->side];
    variation_follow(other, &setup->logs[!sample->side], &setup->limits,
                     fmax(setup->grown_at, sample->time + setup->limits.max_lag));
    return unmatched_shortfall(sample, other, &setup->limits);
}

/* Whether the sample lies on its own side's way to or from the other side's doubtful values, as it
 * does where the two follow a real jump at different speeds. */
static bool leads_to_doubtful(const EdgeCheck *check, const CheckedRow *row, size_t signal)
{
    const EdgeLimits *limits = &check->setup.limits;
    const RowLog *log = &check->setup.logs[row->side];
    const NearbyValues *own = &check->neighbourhoods[row->side].signals[signal];
    ValueRange doubtful = check->neighbourhoods[!row->side].signals[signal].doubtful,
               all = value_range_union(own->valid, own->doubtful),
               way =
                   value_range_union(doubtful, value_range_of(limits, signal, row->values[signal]));
    if (!value_ranges_meet(&all, &doubtful, limits, signal))
        return false;
    size_t next_to[2] = {row->index - 1,
                         row->index + 1 < log->rows.count ? row->index + 1 : SIZE_MAX};
    for (size_t k = 0; k < 2; k++) {
        double value = value_in(log, next_to[k], signal);
        if (!isnan(value) && value_range_excess(&way, limits, signal, value) <= 0)
            return true;
    }
    return false;
}

/* By how much the sample misses the other side's nearby values, if a line joins the doubtful ones
 * to the rest. */
static double excess_with_line(const EdgeCheck *check, const CheckedRow *row, size_t signal)
{
    const NearbyValues *other = &check->neighbourhoods[!row->side].signals[signal];
    ValueRange all = value_range_union(other->valid, other->doubtful);
    return value_range_excess(&all, &check->setup.limits, signal, row->values[signal]);
}

/* A line to an invalid value would match nearly anything, so it counts only if the sample's own
 * side reaches that value too. */
static double excess_of(const EdgeCheck *check, const CheckedRow *row, size_t signal)
{
    const EdgeLimits *limits = &check->setup.limits;
    const NearbyValues *other = &check->neighbourhoods[!row->side].signals[signal];
    double value = row->values[signal],
           excess = value_range_excess(&other->valid, limits, signal, value);
    if (excess <= 0 || other->doubtful.low > other->doubtful.high)
        return excess;
    return leads_to_doubtful(check, row, signal)
               ? excess_with_line(check, row, signal)
               : fmin(excess, value_range_excess(&other->doubtful, limits, signal, value));
}

static void check_sample(const EdgeCheck *check, const CheckedRow *row, size_t signal)
{
    const EdgeLimits *limits = &check->setup.limits;
    const Neighbourhood *own = &check->neighbourhoods[row->side],
                        *other = &check->neighbourhoods[!row->side];
    const NearbyValues *theirs = &other->signals[signal];
    double value = row->values[signal], excess = excess_of(check, row, signal);
    if (excess <= 0)
        return;
    UnmatchedSample sample = describe(check, row, signal);
    bool is_known = !other->is_cut &&
                    theirs->known_from < row->time - limits->max_lag - time_rounding_at(row->time);
    /* Only a window of the sample's own side says that it must be matched even at the edge.
     * A sample that the other side excludes must be matched only if the windows are so short that
     * they might not overlap at all. */
    bool must_match = is_known && row->kind != ROW_UNSURE &&
                      (own->has_context || !other->has_context) &&
                      (!row->is_opposite_exclusion || is_short(other, signal));
    /* Otherwise the side may just be late or early with what it does in the excluded time. */
    if (!must_match && sample.place != UNMATCHED_INSIDE) {
        ValueRange excluded = neighbourhood_excluded(own, limits, signal);
        excess = fmin(excess, value_range_excess(&excluded, limits, signal, value));
    }
    if (is_known && !other->has_context)
        sample.place = UNMATCHED_INSIDE;
    sample.excess = excess;
    if (excess <= 0 || shortfall_of(check, &sample) <= 0)
        return;
    /* The other side's excluded values may be arbitrary, so a sample that it could have continued
     * to is never a violation. */
    UnmatchedSample at_edge = sample;
    at_edge.place = other->has_context ? UNMATCHED_AT_EDGE : sample.place;
    at_edge.excess = excess_with_line(check, row, signal);
    check->setup.report(check->setup.context, &sample,
                        must_match && at_edge.excess > 0 && shortfall_of(check, &at_edge) > 0);
}

/* Opposite excluded time, a sample counts only where both sides' own windows have an edge, since
 * those are then one window that has come late or early. */
static bool is_in_shifted_window(const EdgeCheck *check, const CheckedRow *row, size_t signal)
{
    Span wanted = check->neighbourhoods[!row->side].signals[signal].wanted;
    double max_lag = check->setup.limits.max_lag;
    return check->neighbourhoods[row->side].has_context && wanted.until >= row->time - max_lag &&
           wanted.from <= row->time + max_lag;
}

/* Most samples have a partner in the other side's nearest row, and need no neighbourhood. */
static bool has_partner_opposite(const EdgeCheck *check, const CheckedRow *row, size_t signal)
{
    const EdgeLimits *limits = &check->setup.limits;
    double value = value_in(&check->setup.logs[!row->side], row->others.before, signal);
    if (isnan(value))
        return false;
    ValueRange range = value_range_of(limits, signal, value);
    return value_range_excess(&range, limits, signal, row->values[signal]) <= 0;
}

static void check_row(EdgeCheck *check, SkoroSide side, size_t index)
{
    const EdgeCheckSetup *setup = &check->setup;
    const RowLog *log = &setup->logs[side], *other = &setup->logs[!side];
    CheckedRow row = {side, index, log->rows.times[index], trace_row(&log->rows, index),
                      .kind = log->kinds[index]};
    if (row.kind == ROW_CONTEXT || row.kind == ROW_BLANK)
        return;
    row.others = rows_around(other, row.time);
    row.is_opposite_exclusion = rows_around_are_excluded(other, row.others);
    if (row.is_opposite_exclusion && !setup->limits.config->when[side])
        return;
    bool has_moved = false;
    for (size_t k = 0; k < log->rows.signals; k++) {
        if (isnan(row.values[k]) || has_partner_opposite(check, &row, k))
            continue;
        for (SkoroSide each = 0; !has_moved && each < 2; each++)
            neighbourhood_move(&check->neighbourhoods[each], setup->logs, each, &setup->limits,
                               row.time);
        has_moved = true;
        if (!row.is_opposite_exclusion || is_in_shifted_window(check, &row, k))
            check_sample(check, &row, k);
    }
}

/* Checks the rows of both sides that are not checked yet, up to `until`, in order of time. */
static void check_rows(EdgeCheck *check, double until)
{
    const RowLog *logs = check->setup.logs;
    size_t next[2] = {row_log_find_after(&logs[0], check->checked_until),
                      row_log_find_after(&logs[1], check->checked_until)};
    for (;;) {
        double times[2];
        for (SkoroSide side = 0; side < 2; side++)
            times[side] =
                next[side] < logs[side].rows.count ? logs[side].rows.times[next[side]] : INFINITY;
        SkoroSide side = times[1] < times[0];
        if (times[side] > until || isinf(times[side]))
            break;
        check_row(check, side, next[side]++);
    }
    check->checked_until = until;
}

/* The log's first span that ends at or after this time, and lies between whole rows or beyond the
 * log's ends. */
static Span next_irregular_span(const RowLog *log, double time)
{
    size_t count = log->rows.count, row = row_log_covering(log, (Span){time, time}).first;
    const double *times = log->rows.times;
    if (count > 0 && log->dropped == 0 && times[0] >= time)
        return (Span){-INFINITY, times[0]};
    row = log->dropped + row >= log->whole_from ? count : row;
    while (row < count && log->kinds[row] == ROW_WHOLE)
        row++;
    size_t end = row;
    while (end < count && log->kinds[end] != ROW_WHOLE)
        end++;
    return (Span){row > 0 ? times[row - 1] : -INFINITY, end < count ? times[end] : INFINITY};
}

/* A jump between two states passes the levels of others, and a match may end in the middle of one.
 * So for states, the samples that it leaves unproved reach twice as far. */
double edge_check_reach(const EdgeCheck *check, double time)
{
    const EdgeLimits *limits = &check->setup.limits;
    bool has_states = limits->state_levels && !state_levels_has_only_numbers(limits->state_levels);
    return (has_states ? 2 : 1) * limits->max_lag + time_rounding_at(time);
}

void edge_check_advance(EdgeCheck *check, double known)
{
    double reach = edge_check_reach(check, known),
           until = isinf(known) ? known : known - reach - time_rounding_at(known);
    while (check->checked_until < until) {
        if (check->checked_until >= check->near_until) {
            double after = nextafter(check->checked_until - reach, INFINITY);
            Span spans[2] = {next_irregular_span(&check->setup.logs[0], after),
                             next_irregular_span(&check->setup.logs[1], after)};
            Span near = span_widened(spans[spans[1].from < spans[0].from], reach);
            check->checked_until =
                fmax(check->checked_until, fmin(until, nextafter(near.from, -INFINITY)));
            if (check->checked_until == until)
                return;
            check->near_until = fmax(
                fmin(near.until, known),
                nextafter(check->checked_until + time_rounding_at(check->checked_until), INFINITY));
        }
        check_rows(check, fmin(until, check->near_until));
    }
}
