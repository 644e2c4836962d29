#include "pair_edges.h"

#include "adapters/base/memory.h"
#include "adapters/base/number.h"
#include "losses.h"
#include "monitor/check/edges/edge_check.h"
#include "monitor/check/edges/neighbourhood.h"
#include "monitor/check/edges/polylines.h"

/* Far from an edge, rows are reviewed in blocks of about this many, and at least this often in a
 * horizon. */
static const double ROWS_PER_REVIEW = 128, REVIEWS_IN_HORIZON = 20;

/* A fault that makes a sample unmatched may make the match fail this many time tolerances later. */
static const double MAX_LAGS_TO_FAIL = 3;

struct PairEdges {
    const CompareSetup *setup;
    const Runs *runs;
    const PairProgress *progress;
    PairCoverage *coverage;
    EdgeLimits limits;
    RowLog logs[2];
    Variation *variations[2];
    EdgeCheck *check;
    uint64_t work;

    double edge_at;      /* the latest time at which a polyline began or ended */
    double irregular_at; /* the latest time of a partial row */
    double pieces_until; /* the signals have been matched alone up to this time */
    bool is_start_due;   /* the start is yet to be matched, if it is pinned */
    bool pins[2];
    bool must_match; /* polylines that end before their match has begun are a violation */
    bool is_young;   /* the variations may still grow for the samples in `unmatched` */
    double
        unmatched_at; /* the time of the first sample in `unmatched` that is not outside; or NaN */
    UnmatchedSet unmatched;
    UnmatchedSet at_end; /* those that only pair_edges_conclude has found */
};

/* Whether lost samples, across which a line was drawn, may be why the streams differ here. */
static bool is_near_interpolated_gap(const PairEdges *edges, double time)
{
    const PairProgress *progress = edges->progress;
    double reach = GAP_REACH_IN_MAX_LAGS * edges->limits.max_lag;
    return progress->passed_gap_until >= time - reach ||
           pair_next_interpolated_gap(progress, 0).from <= time + reach ||
           pair_next_interpolated_gap(progress, 1).from <= time + reach;
}

static bool has_losses(const PairEdges *edges)
{
    return run_has_losses(edges->progress->runs[0]) || run_has_losses(edges->progress->runs[1]);
}

static void keep_unmatched(PairEdges *edges, UnmatchedSet *set, UnmatchedSample sample)
{
    bool is_outside = sample.place == UNMATCHED_OUTSIDE;
    /* A model's last step may end beyond the system's last sample. */
    if (is_outside && sample.side == SKORO_REFERENCE &&
        edges->setup->rules->reference_may_overshoot)
        return;
    if (!is_outside && !edges->is_young) {
        sample.excess =
            unmatched_shortfall(&sample, edges->variations[!sample.side], &edges->limits);
        sample.place = UNMATCHED_INSIDE;
    }
    unmatched_set_add(set, &sample, &edges->limits);
    if (!is_outside && set == &edges->unmatched)
        edges->unmatched_at = fmin(edges->unmatched_at, sample.time);
}

/* The time of the row that shows that no partner will come for a sample at this time. */
static double time_of_proof(const PairEdges *edges, const UnmatchedSample *sample)
{
    const RowLog *other = &edges->logs[!sample->side];
    double until = sample->time + edges->limits.max_lag;
    size_t row = row_log_find_after(other, until + time_rounding_at(until));
    return fmax(sample->time,
                row < other->rows.count ? other->rows.times[row] : row_log_last_time(other));
}

static void take_sample(PairEdges *edges, UnmatchedSet *set, const UnmatchedSample *sample,
                        bool is_violation)
{
    if (!is_violation || is_near_interpolated_gap(edges, sample->time)) {
        keep_unmatched(edges, set, *sample);
        return;
    }
    bool is_system = sample->side == SKORO_SYSTEM;
    matcher_violate(edges->setup->matcher,
                    (SkoroBlame){sample->signal, sample->time,
                                 is_system ? sample->partner : sample->value,
                                 is_system ? sample->value : sample->partner},
                    time_of_proof(edges, sample), VIOLATION_AT_EDGE);
}

static void take_running(void *context, const UnmatchedSample *sample, bool is_violation)
{
    PairEdges *edges = context;
    take_sample(edges, &edges->unmatched, sample, is_violation);
}

static void take_at_end(void *context, const UnmatchedSample *sample, bool is_violation)
{
    PairEdges *edges = context;
    take_sample(edges, &edges->at_end, sample, is_violation);
}

PairEdges *pair_edges_create(const CompareSetup *setup, const Runs *runs,
                             const PairProgress *progress, PairCoverage *coverage)
{
    const CheckConfig *config = setup->config;
    PairEdges *edges = allocate(1, sizeof *edges);
    *edges =
        (PairEdges){setup,
                    runs,
                    progress,
                    coverage,
                    {config, setup->state_levels, config->threshold, check_config_max_lag(config)},
                    .unmatched.signals = config->names.count,
                    .at_end.signals = config->names.count};
    for (SkoroSide side = 0; side < 2; side++) {
        row_log_init(&edges->logs[side], config);
        edges->variations[side] = variation_create(config);
    }
    edges->check = edge_check_create(&(EdgeCheckSetup){
        edges->limits, edges->logs, edges->variations, false, take_running, edges});
    return edges;
}

void pair_edges_destroy(PairEdges *edges)
{
    if (!edges)
        return;
    edge_check_destroy(edges->check);
    for (SkoroSide side = 0; side < 2; side++) {
        row_log_free(&edges->logs[side]);
        variation_destroy(edges->variations[side]);
    }
    unmatched_set_clear(&edges->unmatched);
    unmatched_set_clear(&edges->at_end);
    free(edges);
}

void pair_edges_begin_pair(PairEdges *edges)
{
    const PairProgress *progress = edges->progress;
    /* After a takeover, the rows begin in the middle of the run, where it has no edge. */
    double after = -INFINITY;
    for (SkoroSide side = 0; side < 2; side++) {
        const InheritedRun *inherited = &progress->runs[side]->inherited;
        row_log_clear(&edges->logs[side]);
        variation_clear(edges->variations[side]);
        if (inherited->points > 0)
            after = fmax(after, inherited->received.until + progress->shifts[side] +
                                    2 * edges->limits.max_lag +
                                    run_step_allowance(progress->runs[side]));
    }
    edge_check_restart(edges->check, after);
    unmatched_set_clear(&edges->unmatched);
    edges->edge_at = edges->irregular_at = edges->pieces_until = -INFINITY;
    edges->is_start_due = edges->setup->config->pins_ends && isinf(after);
    edges->pins[0] = edges->pins[1] = false;
    edges->is_young = true;
    edges->unmatched_at = NAN;
}

static void pull(PairEdges *edges, SkoroSide side, double until)
{
    if (pair_has_polyline(edges->progress, side))
        row_log_pull(&edges->logs[side], matcher_monitor(edges->setup->matcher), side,
                     (Span){-INFINITY, until});
}

static void report_overrun(const PairEdges *edges, SkoroSide side)
{
    double until = row_log_last_time(&edges->logs[side]) - edges->progress->shifts[side];
    losses_report(edges->setup->tracker, runs_front(edges->runs, side),
                  (Loss){side, REASON_OVERRUN, .until = until, .is_alarming = true},
                  "more rows waited for the other stream than `buffer` or memory allows, so some "
                  "were dropped unchecked; start the streams together, or raise `buffer`");
}

bool pair_edges_add(PairEdges *edges, SkoroSide side, double time, const double *values,
                    RowKind kind)
{
    RowLog *log = &edges->logs[side];
    pull(edges, side, INFINITY);
    size_t count = log->rows.count, limit = edges->setup->rules->buffers[side];
    if (count > limit && log->rows.times[count - limit] > pair_known_time(edges->progress) &&
        kind != ROW_BLANK) {
        report_overrun(edges, side);
        kind = ROW_BLANK;
        values = NULL;
    }
    row_log_add(log, time, values, kind);
    bool is_edge = log->rows.count > count && (count == 0 || log->kinds[count - 1] != kind);
    if (is_edge)
        edges->edge_at = fmax(edges->edge_at, time);
    if (kind == ROW_PARTIAL)
        edges->irregular_at = fmax(edges->irregular_at, time);
    return is_edge;
}

void pair_edges_begin_polyline(PairEdges *edges, double time)
{
    edges->edge_at = fmax(edges->edge_at, time);
}

void pair_edges_end_polyline(PairEdges *edges, SkoroSide side, bool breaks)
{
    pull(edges, side, INFINITY);
    if (!breaks)
        return;
    row_log_break(&edges->logs[side]);
    edges->edge_at = fmax(edges->edge_at, row_log_last_time(&edges->logs[side]));
}

static ViolationPlace place_of(const PolylinePair *pair, double time)
{
    return pair->pins[0] && time <= pair->overlap.from    ? VIOLATION_AT_PINNED_START
           : pair->pins[1] && time >= pair->overlap.until ? VIOLATION_AT_PINNED_END
                                                          : VIOLATION_AT_EDGE;
}

static void match_polylines(void *context, const PolylinePair *pair)
{
    PairEdges *edges = context;
    const CheckConfig *config = edges->setup->config;
    SkoroMonitor *monitor = NULL;
    SkoroTrace rest[2] = {pair->traces[0], pair->traces[1]};
    SkoroVerdict verdict = SKORO_WAITING;
    SkoroBlame blame;
    bool is_decided = skoro_monitor_create(&pair->options, &monitor) == SKORO_OK;
    if (is_decided) {
        skoro_monitor_set_centre_lag(monitor, config->threshold * check_config_centre_lag(config));
        is_decided = skoro_monitor_feed(monitor, &rest[0], &rest[1], &verdict) == SKORO_OK;
        if (edges->must_match && verdict == SKORO_WAITING)
            verdict = skoro_monitor_finish(monitor);
        edges->work += skoro_monitor_work(monitor);
    }
    edges->logs[SKORO_SYSTEM].has_failed |= !is_decided;
    if (is_decided && verdict == SKORO_VIOLATES &&
        skoro_monitor_blame(monitor, &blame) == SKORO_OK) {
        /* An extension for a pinned end has no real times. */
        Span real = {pair->overlap.from, fmax(pair->overlap.from, pair->overlap.until)};
        double last = fmax(row_log_last_time(&edges->logs[0]), row_log_last_time(&edges->logs[1]));
        double time =
            span_clip((Span){real.from, last}, fmax(rest[0].times[-1], rest[1].times[-1]));
        blame.signal += pair->first_signal;
        blame.time = span_clip(real, blame.time);
        if (is_near_interpolated_gap(edges, time))
            keep_unmatched(edges, &edges->unmatched,
                           (UnmatchedSample){SKORO_SYSTEM, blame.signal, UNMATCHED_INSIDE,
                                             blame.time, blame.system, blame.reference,
                                             fmax(DBL_MIN, fabs(blame.system - blame.reference))});
        else
            matcher_violate(edges->setup->matcher, blame, time, place_of(pair, blame.time));
    }
    skoro_monitor_destroy(monitor);
}

static void match_span(PairEdges *edges, Span span, bool is_each_alone)
{
    /* A fault that has had its alarm must not raise a second one. */
    span.from = fmax(span.from, matcher_progress(edges->setup->matcher)->last_violation);
    if (span.from > span.until)
        return;
    PolylineSearch search = {edges->setup->config,
                             edges->logs,
                             {edges->pins[0], edges->pins[1]},
                             match_polylines,
                             edges};
    bool has_memory =
        (is_each_alone ? polylines_visit_signals : polylines_visit_whole)(&search, span);
    edges->logs[SKORO_SYSTEM].has_failed |= !has_memory;
}

/* Whether the runs' start, or their end, is a true one that both sides share. */
static bool may_pin(const PairEdges *edges, bool is_end)
{
    double ends[2];
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *run = edges->progress->runs[side];
        Span extent = run_extent(run), wanted = run_wanted_extent(run);
        bool is_wanted = is_end ? wanted.until == extent.until : wanted.from == extent.from;
        if (!is_wanted || (!is_end && run->is_under_way && extent.from == run->received.from))
            return false;
        ends[side] = (is_end ? extent.until : extent.from) + edges->progress->shifts[side];
    }
    return edges->setup->config->pins_ends && !has_losses(edges) &&
           fabs(ends[0] - ends[1]) <= edges->limits.max_lag + time_rounding_at(ends[0]);
}

static double start_time(const PairEdges *edges)
{
    const PairProgress *progress = edges->progress;
    double start = -INFINITY;
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *run = progress->runs[side];
        double from = run->inherited.points > 0 ? run->inherited.received.until
                      : run->has_condition      ? run->wanted.from
                                                : run_extent(run).from;
        start = fmax(start, from + progress->shifts[side]);
    }
    return start;
}

/* Matches the pinned start and the pieces that end before `known`. Returns how far the pieces have
 * been matched. */
static double match_pieces(PairEdges *edges, double known)
{
    const CheckConfig *config = edges->setup->config;
    double margin = polylines_margin(config), until = edges->pieces_until;
    if (edges->is_start_due && known > start_time(edges) + margin) {
        edges->pins[0] = may_pin(edges, false);
        edges->is_start_due = false;
        if (edges->pins[0])
            match_span(edges, (Span){-INFINITY, start_time(edges) + margin}, false);
    }
    while (until < edges->irregular_at) {
        Span piece = polylines_next_piece(config, edges->logs, until);
        if (!(piece.until + margin < known))
            return isinf(piece.from) ? edges->irregular_at : nextafter(piece.from, -INFINITY);
        match_span(edges, polylines_rows_of_piece(config, edges->logs, piece), true);
        until = piece.until;
    }
    return until;
}

Problem pair_edges_explain(const PairEdges *edges, const UnmatchedSample *sample)
{
    const CompareSetup *setup = edges->setup;
    const char *other = setup->rules->names[!sample->side];
    Excerpt value = {""};
    if (state_levels_holds_states(setup->state_levels, sample->signal))
        value = state_levels_name(setup->state_levels, sample->signal, sample->value);
    else
        snprintf(value.text, sizeof value.text, "%.7g", sample->value);
    Problem why;
    problem_set(&why, "\"%s\" is %s at t=%.14g in %s, ", setup->config->names.items[sample->signal],
                value.text, edges->progress->runs[0]->epoch + sample->time,
                setup->rules->names[sample->side]);
    if (sample->place == UNMATCHED_OUTSIDE)
        problem_set(&why, "%swhere %s has no sample of it, and %s never comes near that value",
                    why.text, other, other);
    else
        problem_set(&why,
                    "%sand %s has no such value within the time tolerance; it is too near the edge "
                    "of a run or window to tell a fault from a delay, so record for longer, move "
                    "`from` or `until`, or shorten the time tolerance",
                    why.text, other);
    return why;
}

void pair_edges_revoke(const PairEdges *edges, const UnmatchedSample *sample)
{
    pair_coverage_revoke_near(edges->coverage, sample->time,
                              sample->side == SKORO_SYSTEM ? LOSS_OF_REFERENCE : LOSS_OF_SYSTEM);
}

static bool has_violated_since(const PairEdges *edges, double time)
{
    return matcher_progress(edges->setup->matcher)->last_violation >=
           time - MAX_LAGS_TO_FAIL * edges->limits.max_lag;
}

/* Turns the unmatched samples into a loss, unless they have been accepted or have become part of a
 * violation. */
static void judge_unmatched(PairEdges *edges)
{
    const UnmatchedSample *sample =
        unmatched_set_find(&edges->unmatched, false, edges->variations, &edges->limits);
    if (sample && !has_violated_since(edges, sample->time)) {
        /* A loss next to the sample is its likely cause, and has had its alarm. */
        bool is_explained =
            has_losses(edges) && (edges->is_young || coverage_has_open_loss(edges->setup->tracker));
        double until = sample->time - edges->progress->shifts[sample->side];
        pair_edges_revoke(edges, sample);
        losses_report(edges->setup->tracker, runs_front(edges->runs, sample->side),
                      (Loss){sample->side, REASON_GAP, .until = until,
                             .signal = edges->setup->config->names.items[sample->signal],
                             .is_alarming = !is_explained},
                      "%s", pair_edges_explain(edges, sample).text);
    }
    unmatched_set_keep_outside(&edges->unmatched);
    edges->unmatched_at = NAN;
}

static void follow_variations(PairEdges *edges, double until)
{
    for (SkoroSide side = 0; side < 2; side++)
        variation_follow(edges->variations[side], &edges->logs[side], &edges->limits, until);
}

/* Early in a run, the other side may not have shown yet how much it varies. So unmatched samples
 * wait until the run has lasted for as long as alarms remember. */
static void check_until(PairEdges *edges, double known)
{
    double grown_at = start_time(edges) + clear_policy_of(edges->setup->config).memory;
    if (edges->is_young && known > grown_at) {
        edge_check_advance(edges->check, grown_at);
        follow_variations(edges, grown_at);
        judge_unmatched(edges);
        edges->is_young = false;
    }
    edge_check_advance(edges->check, known);
    follow_variations(edges, edge_check_progress(edges->check));
    bool is_due = !edges->is_young &&
                  known > edges->unmatched_at + (1 + MAX_LAGS_TO_FAIL) * edges->limits.max_lag;
    if (is_due || has_violated_since(edges, edges->unmatched_at))
        judge_unmatched(edges);
}

static double review_interval(const PairEdges *edges)
{
    double period = INFINITY;
    for (const Polyline *polyline = edges->progress->polylines;
         polyline < edges->progress->polylines + 2; polyline++)
        period = polyline->rows > 1 ? fmin(period, (polyline->span.until - polyline->span.from) /
                                                       (double)(polyline->rows - 1))
                                    : period;
    return fmin(isinf(period) ? edges->limits.max_lag : ROWS_PER_REVIEW * period,
                edges->setup->config->horizon / REVIEWS_IN_HORIZON);
}

double pair_edges_review(PairEdges *edges)
{
    double known = pair_known_time(edges->progress), max_lag = edges->limits.max_lag;
    if (!isfinite(known))
        return known;
    for (SkoroSide side = 0; side < 2; side++)
        pull(edges, side, known);
    edges->pins[1] = false;
    check_until(edges, known);
    edges->pieces_until = match_pieces(edges, known);
    double checked = edge_check_progress(edges->check),
           needed = checked - NEIGHBOURHOOD_REACH * max_lag;
    if (edges->pieces_until < edges->irregular_at)
        needed = fmin(needed, edges->pieces_until - polylines_margin(edges->setup->config));
    /* A pinned end needs the last rows, and a pinned start the first. */
    needed = fmin(needed, known - 2 * polylines_margin(edges->setup->config));
    for (SkoroSide side = 0; side < 2 && !edges->is_start_due; side++)
        row_log_drop_before(&edges->logs[side], needed);
    bool is_near_edge = checked <= edges->edge_at + 2 * max_lag ||
                        (!edges->is_young && !isnan(edges->unmatched_at));
    return is_near_edge ? -INFINITY : known + review_interval(edges);
}

void pair_edges_set_clock_back(PairEdges *edges, double time)
{
    edge_check_restart(edges->check, time);
    edges->edge_at = edges->irregular_at = edges->pieces_until = time;
}

bool pair_edges_is_busy(const PairEdges *edges)
{
    return edge_check_progress(edges->check) <= edges->irregular_at + edges->limits.max_lag ||
           !isnan(edges->unmatched_at);
}

bool pair_edges_has_unmatched(const PairEdges *edges)
{
    return !isnan(edges->unmatched_at) &&
           unmatched_set_find(&edges->unmatched, false, edges->variations, &edges->limits);
}

static void check_rest(PairEdges *edges)
{
    EdgeCheck *rest = edge_check_create(&(EdgeCheckSetup){
        edges->limits, edges->logs, edges->variations, false, take_at_end, edges});
    edge_check_restart(rest, edge_check_progress(edges->check));
    edge_check_advance(rest, INFINITY);
    edge_check_destroy(rest);
}

const UnmatchedSample *pair_edges_conclude(PairEdges *edges, RunEnds ends)
{
    for (SkoroSide side = 0; side < 2; side++)
        pull(edges, side, INFINITY);
    double end = fmax(row_log_last_time(&edges->logs[0]), row_log_last_time(&edges->logs[1]));
    double known = fmin(pair_known_time(edges->progress), end);
    check_until(edges, known);
    unmatched_set_clear(&edges->at_end);
    check_rest(edges);
    edges->pins[1] = !ends.is_cut_off && may_pin(edges, true);
    match_pieces(edges, INFINITY);
    if (edges->pins[1])
        match_span(
            edges,
            (Span){pair_common_time(edges->progress) - polylines_margin(edges->setup->config),
                   INFINITY},
            false);
    /* Runs that are shorter than the time tolerance can end before any match has begun. */
    edges->must_match = ends.are_whole && !edges->progress->has_compared;
    if (edges->must_match)
        match_span(edges, ALL_TIME, false);
    edges->must_match = false;
    if (edges->logs[0].has_failed || edges->logs[1].has_failed)
        report_overrun(edges, SKORO_SYSTEM);

    const UnmatchedSample *found = NULL;
    if (edges->unmatched.slots || edges->at_end.slots)
        follow_variations(edges, INFINITY);
    for (int k = 0; k < 4 && !found; k++)
        found = unmatched_set_find(k % 2 ? &edges->at_end : &edges->unmatched, k >= 2,
                                   edges->variations, &edges->limits);
    return found;
}

double pair_edges_threshold_for(const PairEdges *edges, const UnmatchedSample *sample)
{
    return edges->limits.threshold +
           unmatched_shortfall(sample, edges->variations[!sample->side], &edges->limits) /
               edges->setup->config->signals[sample->signal].tolerance;
}

const bool *pair_edges_pins(const PairEdges *edges)
{
    return edges->pins;
}

void pair_edges_describe_rows(const PairEdges *edges, RunRows *rows)
{
    rows->pins[0] = edges->pins[0] && isinf(rows->span.from);
    rows->pins[1] = edges->pins[1] && isinf(rows->span.until);
    for (SkoroSide side = 0; side < 2 && isfinite(rows->span.from); side++)
        rows->variations[side] = variation_copy(edges->variations[side]);
}

uint64_t pair_edges_work(const PairEdges *edges)
{
    return edges->work;
}
