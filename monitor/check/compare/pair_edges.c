#include "pair_edges.h"

#include "adapters/base/memory.h"
#include "adapters/base/number.h"
#include "extra_matches.h"
#include "losses.h"
#include "monitor/check/edges/edge_check.h"
#include "monitor/check/edges/neighbourhood.h"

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
    Variation *at_last_span[2]; /* the same when a span was last reported; may be null */
    EdgeCheck *check;
    ExtraMatches *matches;

    double edge_at;      /* the latest time at which a polyline began or ended */
    bool is_near_edge;   /* at the last review */
    bool is_young;       /* the variations may still grow for the samples in `unmatched` */
    double unmatched_at; /* of the first sample in `unmatched` that is not outside; or NaN */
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

static void take_failed_match(void *context, SkoroBlame blame, double time, ViolationPlace place)
{
    PairEdges *edges = context;
    if (is_near_interpolated_gap(edges, time))
        keep_unmatched(edges, &edges->unmatched,
                       (UnmatchedSample){SKORO_SYSTEM, blame.signal, UNMATCHED_INSIDE, blame.time,
                                         blame.system, blame.reference,
                                         fmax(DBL_MIN, fabs(blame.system - blame.reference))});
    else
        matcher_violate(edges->setup->matcher, blame, time, place);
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
        edges->limits, edges->logs, edges->variations, -INFINITY, take_running, edges});
    edges->matches = extra_matches_create(&(ExtraMatchesSetup){
        config, setup->matcher, progress, edges->logs, take_failed_match, edges});
    return edges;
}

void pair_edges_destroy(PairEdges *edges)
{
    if (!edges)
        return;
    edge_check_destroy(edges->check);
    extra_matches_destroy(edges->matches);
    for (SkoroSide side = 0; side < 2; side++) {
        row_log_free(&edges->logs[side]);
        variation_destroy(edges->variations[side]);
        variation_destroy(edges->at_last_span[side]);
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
        variation_destroy(edges->at_last_span[side]);
        edges->at_last_span[side] = NULL;
        if (inherited->points > 0)
            after = fmax(after, inherited->received.until + progress->shifts[side] +
                                    2 * edges->limits.max_lag +
                                    run_step_allowance(progress->runs[side]));
    }
    edge_check_restart(edges->check, after);
    unmatched_set_clear(&edges->unmatched);
    extra_matches_begin_pair(edges->matches, isinf(after));
    edges->edge_at = -INFINITY;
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
        extra_matches_note_partial_row(edges->matches, time);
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

void pair_edges_erase(PairEdges *edges, SkoroSide side, size_t signal)
{
    double until = row_log_last_time(&edges->logs[side]);
    row_log_erase(&edges->logs[side], signal);
    extra_matches_note_partial_row(edges->matches, until);
    edges->edge_at = fmax(edges->edge_at, until);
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

static LossCause cause_of(const UnmatchedSample *sample)
{
    return sample->side == SKORO_SYSTEM ? LOSS_OF_REFERENCE : LOSS_OF_SYSTEM;
}

void pair_edges_revoke(const PairEdges *edges, const UnmatchedSample *sample)
{
    pair_coverage_revoke_near(edges->coverage, sample->time, cause_of(sample));
    const UnmatchedSample *last =
        unmatched_set_find(&edges->at_end, false, edges->variations, &edges->limits);
    if (last)
        pair_coverage_revoke_since(edges->coverage, last->time - edges->limits.max_lag,
                                   cause_of(last));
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
        bool is_explained = pair_has_losses(edges->progress) &&
                            (edges->is_young || coverage_has_open_loss(edges->setup->tracker));
        double until = sample->time - edges->progress->shifts[sample->side];
        pair_coverage_revoke_near(edges->coverage, sample->time, cause_of(sample));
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

static void check_until(PairEdges *edges, double known)
{
    double grown_at =
        pair_start_time(edges->progress) + variation_growth_time(edges->setup->config);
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
    check_until(edges, known);
    double checked = edge_check_progress(edges->check),
           needed = fmin(checked - NEIGHBOURHOOD_REACH * max_lag,
                         extra_matches_advance(edges->matches, known));
    for (SkoroSide side = 0; side < 2; side++)
        row_log_drop_before(&edges->logs[side], needed);
    edges->is_near_edge = checked <= edges->edge_at + edge_check_reach(edges->check, known) ||
                          (!edges->is_young && !isnan(edges->unmatched_at));
    return edges->is_near_edge ? nextafter(known, INFINITY) : known + review_interval(edges);
}

void pair_edges_set_clock_back(PairEdges *edges, double time)
{
    edge_check_restart(edges->check, time);
    extra_matches_set_clock_back(edges->matches, time);
    edges->edge_at = time;
}

bool pair_edges_is_busy(const PairEdges *edges)
{
    return edge_check_progress(edges->check) <=
               extra_matches_last_partial_row(edges->matches) + edges->limits.max_lag ||
           !isnan(edges->unmatched_at);
}

bool pair_edges_is_idle(const PairEdges *edges)
{
    return !edges->is_near_edge && isnan(edges->unmatched_at);
}

bool pair_edges_has_unmatched(const PairEdges *edges)
{
    return !isnan(edges->unmatched_at) &&
           unmatched_set_find(&edges->unmatched, false, edges->variations, &edges->limits);
}

static void check_rest(PairEdges *edges)
{
    EdgeCheck *rest = edge_check_create(&(EdgeCheckSetup){
        edges->limits, edges->logs, edges->variations, -INFINITY, take_at_end, edges});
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
    extra_matches_conclude(edges->matches, ends);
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

double pair_edges_threshold_for_outside(const PairEdges *edges)
{
    return edges->limits.threshold +
           fmax(unmatched_set_outside_shortfall(&edges->unmatched, edges->variations,
                                                &edges->limits),
                unmatched_set_outside_shortfall(&edges->at_end, edges->variations, &edges->limits));
}

const ExtraMatches *pair_edges_matches(const PairEdges *edges)
{
    return edges->matches;
}

void pair_edges_note_span(PairEdges *edges)
{
    for (SkoroSide side = 0; side < 2; side++) {
        variation_destroy(edges->at_last_span[side]);
        edges->at_last_span[side] = variation_copy(edges->variations[side], NULL);
    }
}

void pair_edges_describe_rows(const PairEdges *edges, RunRows *rows)
{
    const bool *pins = extra_matches_pins(edges->matches);
    rows->pins[0] = pins[0] && isinf(rows->span.from);
    rows->pins[1] = pins[1] && isinf(rows->span.until);
    for (SkoroSide side = 0; side < 2 && edges->at_last_span[side]; side++)
        rows->variations[side] = variation_copy(edges->at_last_span[side], NULL);
}
