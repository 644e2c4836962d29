#include "run_pair.h"

#include "adapters/base/memory.h"
#include "losses.h"

struct RunPair {
    CompareSetup setup;
    Runs *runs;
    double max_lag;
    bool logs_each_row; /* the logs cannot pull whole rows from the matcher */

    PairProgress progress;
    PairCoverage *coverage;
    PairEdges *edges;
    PairHistory *history; /* may be null */
    double review_at;     /* the known time at which those two are next reviewed */
    Budget budget;
    uint64_t work; /* of the matcher and the edges, when the budget was last charged */
    uint64_t edges_work;
    bool is_on_last_budget;
    bool is_draining; /* no row waits for one that has not come */

    double suppressed_at;      /* where a failure of these polylines was last suppressed; or NaN */
    bool was_suppressed;       /* the last row's result */
    SkoroSide gap_side;        /* that has the nearest interpolated gap */
    double comparable_from[2]; /* an earlier row needs rows from before a takeover */
};

RunPair *run_pair_create(const CompareSetup *setup, Runs *runs)
{
    RunPair *pair = allocate(1, sizeof *pair);
    *pair = (RunPair){.setup = *setup,
                      .runs = runs,
                      .max_lag = check_config_max_lag(setup->config),
                      .logs_each_row = !row_log_may_pull(setup->config),
                      .progress.polylines = {{.span = {NAN, NAN}}, {.span = {NAN, NAN}}}};
    pair->coverage = pair_coverage_create(&pair->progress, setup->matcher, setup->config);
    pair->edges = pair_edges_create(&pair->setup, runs, &pair->progress, pair->coverage);
    pair->history = pair_history_create(&pair->setup, &pair->progress);
    pair->budget = budget_of(setup->budget_pool, FULL_BUDGET);
    return pair;
}

void run_pair_destroy(RunPair *pair)
{
    if (!pair)
        return;
    pair_coverage_destroy(pair->coverage);
    pair_edges_destroy(pair->edges);
    pair_history_destroy(pair->history);
    free(pair);
}

static double first_comparable_time(const RunPair *pair, SkoroSide side)
{
    const PairProgress *progress = &pair->progress;
    const InheritedRun *inherited = &progress->runs[!side]->inherited;
    return inherited->points == 0 ? -INFINITY
                                  : inherited->received.until + progress->shifts[!side] -
                                        pair->max_lag - run_step_allowance(progress->runs[side]);
}

void run_pair_open(RunPair *pair)
{
    PairProgress *progress = &pair->progress;
    for (SkoroSide side = 0; side < 2; side++) {
        progress->runs[side] = runs_front(pair->runs, side);
        progress->shifts[side] = progress->runs[side]->epoch - progress->runs[0]->epoch;
        progress->reached[side] = NAN;
        progress->known[side] = -INFINITY;
        progress->polylines[side] = (Polyline){{NAN, NAN}, 0};
    }
    for (SkoroSide side = 0; side < 2; side++)
        pair->comparable_from[side] = first_comparable_time(pair, side);
    progress->opened++;
    progress->is_open = true;
    progress->has_overlapped = progress->has_compared = pair->was_suppressed = false;
    pair_coverage_begin_pair(pair->coverage);
    pair->suppressed_at = NAN;
    pair->review_at = progress->passed_gap_until = -INFINITY;
    matcher_begin_run(pair->setup.matcher, progress->runs[0]->epoch);
    pair_edges_begin_pair(pair->edges);
    pair_history_begin_pair(pair->history);
}

void run_pair_close(RunPair *pair)
{
    pair->progress.is_open = false;
    pair->progress.runs[0] = pair->progress.runs[1] = NULL;
}

bool run_pair_has_interpolated_gaps(const RunPair *pair)
{
    return !isnan(pair_next_interpolated_gap(&pair->progress, 0).from) ||
           !isnan(pair_next_interpolated_gap(&pair->progress, 1).from);
}

static void pass_interpolated_gaps(RunPair *pair, double common)
{
    for (SkoroSide side = 0; side < 2; side++) {
        for (Span span; (span = pair_next_interpolated_gap(&pair->progress, side)).until <= common;
             runs_pop_interpolated_gap(pair->runs, side)) {
            pair->progress.passed_gap_until = fmax(pair->progress.passed_gap_until, span.until);
            pair->gap_side = side;
            pair_coverage_pass_interpolated_gap(pair->coverage, side, span);
        }
    }
}

void run_pair_update_coverage(RunPair *pair)
{
    PairProgress *progress = &pair->progress;
    if (!progress->is_open)
        return;
    Span both = pair_overlap(progress);
    progress->has_overlapped |= both.from - both.until <= pair->max_lag * (1 + 1e-9);
    pair_coverage_update(pair->coverage);
    if (pair_is_compared(progress, matcher_progress(pair->setup.matcher)->has_verdict)) {
        progress->has_compared = true;
        pass_interpolated_gaps(pair, both.until);
    }
}

static void review(RunPair *pair)
{
    pair->review_at = pair_edges_review(pair->edges);
    pair->edges_work = extra_matches_work(pair_edges_matches(pair->edges));
    if (pair_history_review(pair->history))
        pair_edges_note_span(pair->edges);
}

typedef enum {
    POLYLINE_BROKEN,   /* none of the side's signals goes on */
    POLYLINE_PARTIAL,  /* its next row lacks some signals, and the others go on */
    POLYLINE_EXCLUDED, /* its condition stops holding */
    POLYLINE_UNNEEDED, /* its rows go on, but the other side is excluded */
} PolylineEnd;

/* Makes the matcher forget the side's rows. */
static void end_polyline(RunPair *pair, SkoroSide side, PolylineEnd end)
{
    PairProgress *progress = &pair->progress;
    if (!pair_has_polyline(progress, side))
        return;
    run_pair_update_coverage(pair);
    pair_coverage_end_polyline(pair->coverage, side, end == POLYLINE_PARTIAL);
    /* A fault at the edge gets a better diagnosis while the matcher has its rows. */
    review(pair);
    bool breaks = end == POLYLINE_BROKEN || end == POLYLINE_EXCLUDED;
    pair_edges_end_polyline(pair->edges, side, breaks);
    pair_history_end_polyline(pair->history, side, breaks);
    matcher_forget(pair->setup.matcher, side,
                   end == POLYLINE_EXCLUDED ? MATCH_END_WINDOW : MATCH_END_GAP);
    progress->known[side] = fmax(progress->known[side], progress->polylines[side].span.until);
    progress->polylines[side] = (Polyline){{NAN, NAN}, 0};
    pair->suppressed_at = NAN;
    pair->review_at = end == POLYLINE_UNNEEDED ? pair->review_at : -INFINITY;
}

static GapProximity proximity_to_passed_gap(const RunPair *pair)
{
    double max_lag = pair->max_lag;
    if (!(pair_common_time(&pair->progress) <=
          pair->progress.passed_gap_until + GAP_REACH_IN_MAX_LAGS * max_lag))
        return NO_GAP_NEARBY;
    /* The next match had to begin within a time tolerance, and that time ran out within the gap. */
    bool start_fell_in_gap = !matcher_progress(pair->setup.matcher)->conforms &&
                             pair->suppressed_at + max_lag <= pair->progress.passed_gap_until;
    return start_fell_in_gap ? WITHIN_GAP : NEAR_GAP;
}

/* Whether an interpolated gap lies near enough to be the cause, if this row makes the match
 * fail. */
static GapProximity gap_proximity(RunPair *pair, SkoroSide side, double time)
{
    if (run_pair_has_interpolated_gaps(pair))
        run_pair_update_coverage(pair);
    else if (pair->progress.passed_gap_until == -INFINITY)
        return NO_GAP_NEARBY;
    GapProximity proximity = proximity_to_passed_gap(pair);
    for (SkoroSide own = 0; own < 2; own++) {
        double beyond = fmin(time, pair->progress.polylines[!side].span.until) -
                        pair_next_interpolated_gap(&pair->progress, own).from;
        if (proximity != WITHIN_GAP && beyond >= -pair->max_lag) {
            pair->gap_side = own;
            proximity = beyond > 0 ? WITHIN_GAP : NEAR_GAP;
        }
    }
    return proximity;
}

static void review_if_due(RunPair *pair)
{
    if (pair_known_time(&pair->progress) >= pair->review_at)
        review(pair);
}

void run_pair_tick(RunPair *pair)
{
    if (pair->progress.is_open && pair_edges_is_busy(pair->edges))
        review(pair);
}

/* Takes a row that does not go to the matcher. */
static void take_row_aside(RunPair *pair, SkoroSide side, double time, const double *values,
                           RowKind kind)
{
    PairProgress *progress = &pair->progress;
    if (kind != ROW_CONTEXT && time < progress->reached[side] - time_rounding_at(time)) {
        progress->known[side] = time;
        pair_edges_set_clock_back(pair->edges, time);
    }
    if (kind != ROW_CONTEXT)
        progress->reached[side] = time;
    /* The last time tolerance of excluded rows may yet come as context. */
    progress->known[side] =
        fmax(progress->known[side], kind == ROW_UNWANTED ? time - 1.01 * pair->max_lag : time);
    if (kind != ROW_UNWANTED && pair_edges_add(pair->edges, side, time, values, kind))
        pair->review_at = -INFINITY;
    if (kind != ROW_UNWANTED)
        pair_history_add(pair->history, side, time, values, kind);
    review_if_due(pair);
}

const char *run_pair_overrun_message(const RunPair *pair)
{
    return pair->progress.is_behind
               ? "the check could not keep up with the stream, so samples were dropped unchecked; "
                 "widen a tolerance that lies within the noise, or narrow `time_tolerance`"
               : "this stream ran further ahead of the other than `buffer` or memory allows, so "
                 "samples were dropped unchecked; start the streams together, or raise `buffer`";
}

/* A loss that only the comparison reveals. `until` is in the run's own time. */
static Loss pair_loss(SkoroSide side, AlarmReason reason, double until)
{
    return (Loss){side, reason, .until = until, .is_alarming = true, .is_always_listed = true};
}

/* The side's rows were dropped as far as it has reached. */
static void report_overrun(RunPair *pair, SkoroSide side)
{
    double until = pair->progress.reached[side] - pair->progress.shifts[side];
    losses_report(pair->setup.tracker, runs_front(pair->runs, side),
                  pair_loss(side, REASON_OVERRUN, until), "%s", run_pair_overrun_message(pair));
}

/* The other side needs rows of this one that came before a takeover, and were not replayed. */
static void report_not_replayed(RunPair *pair, SkoroSide side)
{
    Run *run = runs_front(pair->runs, side);
    double until = run->inherited.received.until;
    losses_report(pair->setup.tracker, run, pair_loss(side, REASON_GAP, until),
                  "what %s sent before t=%.14g had waited for the other stream for too long to "
                  "be taken over; raise `cluster.keep`",
                  pair->setup.rules->names[side], run->epoch + until);
}

/* The match has failed within `step`, and an interpolated gap may be the cause. */
static void suppress(RunPair *pair, Span step)
{
    run_pair_update_coverage(pair);
    pair_coverage_suppress(pair->coverage, step);
    pair->suppressed_at = step.until;
    SkoroSide side = pair->gap_side;
    Run *run = runs_front(pair->runs, side);
    double time = step.until - pair->progress.shifts[side];
    losses_report(pair->setup.tracker, run, pair_loss(side, REASON_GAP, time),
                  "the streams differ near t=%.14g, but %s has lost samples there, which may be "
                  "the only cause",
                  run->epoch + time, pair->setup.rules->names[side]);
}

static void charge_rows(RunPair *pair, size_t rows)
{
    if (!pair->setup.budget_pool)
        return;
    uint64_t work = matcher_work(pair->setup.matcher) + pair->edges_work;
    budget_spend(&pair->budget, WORK_PER_ROW * (int64_t)rows + (int64_t)(work - pair->work));
    pair->work = work;
}

/* Whether the other side's condition may be excluding its rows at present. */
static bool faces_exclusion(const PairProgress *progress, SkoroSide side)
{
    return !pair_has_polyline(progress, !side) && progress->runs[!side]->has_condition &&
           !pair_is_exhausted(progress, !side);
}

/* Extends the polylines by the rows that the matcher has taken, all but the last of which have
 * needed nothing else. */
static inline void extend_polylines(PairProgress *progress, const SkoroTrace rows[2],
                                    const size_t taken[2])
{
    double until[2] = {progress->polylines[0].span.until, progress->polylines[1].span.until};
    size_t next[2] = {0, 0}, steps = 0;
    while (next[0] < taken[0] || next[1] < taken[1]) {
        if (next[1] == taken[1] ||
            (next[0] < taken[0] && rows[0].times[next[0]] <= rows[1].times[next[1]])) {
            steps += until[0] < until[1];
            until[0] = rows[0].times[next[0]++];
        } else {
            steps += until[1] < until[0];
            until[1] = rows[1].times[next[1]++];
        }
    }
    progress->steps += steps;
    for (SkoroSide side = 0; side < 2; side++) {
        progress->polylines[side].rows += taken[side];
        progress->polylines[side].span.until = until[side];
        progress->reached[side] = taken[side] > 0 ? until[side] : progress->reached[side];
    }
}

static void begin_polyline(RunPair *pair, SkoroSide side, double time)
{
    pair->progress.polylines[side].span.from = time;
    pair_coverage_begin_polyline(pair->coverage, side, time);
    pair_edges_begin_polyline(pair->edges, time);
    pair->review_at = -INFINITY;
}

/* Takes rows in the pair's times, of which the first is of `side`, and tells how many it has taken.
 * There may be more than one only if run_pair_takes_blocks allows, so that only the first needs the
 * tests that come before the matcher. */
static void take_rows(RunPair *pair, SkoroSide side, const SkoroTrace rows[2], size_t taken[2])
{
    enum { MAX_UNNEEDED_ROWS = 64 };
    PairProgress *progress = &pair->progress;
    Polyline *polyline = &progress->polylines[side];
    const double time = rows[side].times[0], *values = rows[side].values;
    /* A row more than a time tolerance beyond the other side's end can decide nothing. */
    if (pair_is_exhausted(progress, !side) &&
        !(polyline->span.until <= progress->reached[!side] + pair->max_lag) &&
        (pair_has_polyline(progress, side) || !pair_has_polyline(progress, !side))) {
        take_row_aside(pair, side, time, values, ROW_WHOLE);
        return;
    }
    /* Rows that lie opposite excluded time would only pile up in the matcher. */
    if (faces_exclusion(progress, side) && polyline->rows >= MAX_UNNEEDED_ROWS &&
        time < progress->reached[!side] - pair->max_lag)
        end_polyline(pair, side, POLYLINE_UNNEEDED);

    if (time < pair->comparable_from[side])
        report_not_replayed(pair, !side);
    GapProximity proximity = gap_proximity(pair, side, time);
    double common_before = pair_common_time(progress);
    MatcherResult result = matcher_feed(pair->setup.matcher, rows, proximity, taken);
    charge_rows(pair, taken[0] + taken[1] + (result == MATCHER_FULL));
    if (result == MATCHER_FULL) {
        taken[side] = 1;
        progress->reached[side] = time;
        end_polyline(pair, side, POLYLINE_BROKEN);
        report_overrun(pair, side);
        return;
    }
    if (pair->logs_each_row) {
        pair_edges_add(pair->edges, side, time, values, ROW_WHOLE);
        pair_history_add(pair->history, side, time, values, ROW_WHOLE);
    }
    if (polyline->rows == 0)
        begin_polyline(pair, side, time);
    extend_polylines(progress, rows, taken);
    double common = pair_common_time(progress);

    if (result == MATCHER_SUPPRESSED)
        suppress(pair, (Span){fmin(common_before, common), common});
    else if (pair->was_suppressed)
        pair_coverage_resume(pair->coverage);
    pair->was_suppressed = result == MATCHER_SUPPRESSED;
    if (!(common < pair->review_at))
        review_if_due(pair);
}

/* Whether the row must wait, although it is the side's next. */
static bool is_held(const RunPair *pair, SkoroSide side, double time)
{
    const PairProgress *progress = &pair->progress;
    /* Opposite excluded time, a row waits until it is known to be needed, so that the matcher can
     * forget all before it. */
    if (pair->is_draining)
        return false;
    if (faces_exclusion(progress, side) && !runs_first_row(progress->runs[!side]) &&
        time >= progress->reached[!side] - pair->max_lag)
        return true;
    double needed = progress->reached[SKORO_SYSTEM] + pair->max_lag;
    return progress->holds_reference && side == SKORO_REFERENCE &&
           (isnan(needed) || progress->reached[SKORO_REFERENCE] > needed) &&
           !pair_is_exhausted(progress, SKORO_SYSTEM);
}

bool run_pair_takes_blocks(const RunPair *pair)
{
    const PairProgress *progress = &pair->progress;
    if (!progress->is_open || !matcher_takes_blocks(pair->setup.matcher))
        return false;
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *run = progress->runs[side];
        if (run->is_over || runs_first_row(run) ||
            !(progress->reached[side] >= pair->comparable_from[side]))
            return false;
    }
    return !progress->is_behind && !progress->holds_reference && !pair->logs_each_row &&
           !pair->was_suppressed && !run_pair_has_interpolated_gaps(pair) &&
           proximity_to_passed_gap(pair) == NO_GAP_NEARBY && pair_edges_is_idle(pair->edges);
}

void run_pair_count_block(const RunPair *pair, const SkoroTrace rows[2], size_t taken[2])
{
    const PairProgress *progress = &pair->progress;
    /* A review is due once both sides have reached its time. */
    size_t before[2] = {0, 0};
    double due[2] = {-INFINITY, -INFINITY};
    for (SkoroSide side = 0; side < 2; side++) {
        if (progress->polylines[side].span.until >= pair->review_at)
            continue;
        const double *times = rows[side].times, shift = progress->shifts[side];
        while (before[side] < rows[side].count && times[before[side]] + shift < pair->review_at)
            before[side]++;
        due[side] = before[side] < rows[side].count ? times[before[side]] + shift : INFINITY;
    }
    SkoroSide last = due[1] >= due[0];
    if (due[last] == -INFINITY)
        return;
    taken[last] = before[last];
    taken[!last] = rows[!last].count;
    TimeMerge merge = time_merge_of(rows, progress->shifts[SKORO_SYSTEM]);
    time_merge_cut(&merge, taken);
    taken[last] += due[last] < INFINITY;
}

bool run_pair_try_push(RunPair *pair, SkoroSide side, const SkoroTrace rows[2], size_t taken[2])
{
    const PairProgress *progress = &pair->progress;
    const Run *run = progress->runs[side];
    budget_grant_rows(&pair->budget, 1);
    if (!run || run->has_ended || runs_first_row(run) ||
        is_held(pair, side, rows[side].times[0] + progress->shifts[side]) || progress->is_behind ||
        !budget_is_left(&pair->budget)) {
        taken[side] = 1;
        taken[!side] = 0;
        return false;
    }
    double shifted[MAX_BLOCK_ROWS];
    SkoroTrace block[2] = {{rows[0].times, rows[0].values, taken[0]},
                           {shifted, rows[1].values, taken[1]}};
    for (size_t row = 0; row < taken[1]; row++)
        shifted[row] = rows[1].times[row] + progress->shifts[1];
    take_rows(pair, side, block, taken);
    budget_grant_rows(&pair->budget, taken[0] + taken[1] - 1);
    return true;
}

/* A polyline may end only when the other side has passed it by a time tolerance, or has stopped
 * there too. Otherwise the side that came to a gap first would discard rows that the other has yet
 * to be compared with. */
static bool may_end_polyline(const RunPair *pair, SkoroSide side, double blank)
{
    const PairProgress *progress = &pair->progress;
    double end = fmin(progress->polylines[side].span.until, blank),
           other = progress->reached[!side];
    const double *theirs = runs_first_row(progress->runs[!side]);
    bool other_has_stopped =
        !pair_has_polyline(progress, !side) || (theirs && held_row_kind(theirs) != ROW_WHOLE);
    return !pair_has_polyline(progress, side) || pair_is_exhausted(progress, !side) ||
           other > end + pair->max_lag || (other_has_stopped && other >= end) ||
           (pair->is_draining && !theirs);
}

/* The order in which the sides go: the time of the side's next row, -DBL_MAX for a row that is not
 * whole and may go, and infinity if the side must wait. */
static double next_time(const RunPair *pair, SkoroSide side)
{
    const double *row = runs_first_row(pair->progress.runs[side]);
    if (!row)
        return INFINITY;
    double time = row[HELD_TIME] + pair->progress.shifts[side];
    if (held_row_kind(row) != ROW_WHOLE)
        return held_row_kind(row) == ROW_CONTEXT || may_end_polyline(pair, side, time) ? -DBL_MAX
                                                                                       : INFINITY;
    return is_held(pair, side, time) ? INFINITY : time;
}

/* Drops up to `max_rows` of the rows that wait in the side's run, unchecked. */
static void drop_rows(RunPair *pair, SkoroSide side, size_t max_rows)
{
    PairProgress *progress = &pair->progress;
    const double *row = runs_first_row(progress->runs[side]);
    if (!row)
        return;
    end_polyline(pair, side, POLYLINE_BROKEN);
    for (; row && max_rows-- > 0; row = runs_first_row(progress->runs[side])) {
        progress->reached[side] =
            fmax(progress->reached[side], row[HELD_TIME] + progress->shifts[side]);
        runs_pop_row(pair->runs, side);
    }
    take_row_aside(pair, side, progress->reached[side], NULL, ROW_BLANK);
    report_overrun(pair, side);
}

bool run_pair_advance(RunPair *pair)
{
    PairProgress *progress = &pair->progress;
    for (;;) {
        double times[2] = {next_time(pair, 0), next_time(pair, 1)};
        SkoroSide side = times[1] < times[0];
        progress->is_behind = !isinf(times[side]) && !budget_is_left(&pair->budget);
        if (isinf(times[side]) || progress->is_behind)
            break;
        const double *row = runs_first_row(progress->runs[side]);
        RowKind kind = held_row_kind(row);
        double time = row[HELD_TIME] + progress->shifts[side];
        if (kind != ROW_WHOLE && kind != ROW_CONTEXT)
            end_polyline(pair, side,
                         kind == ROW_UNWANTED  ? POLYLINE_EXCLUDED
                         : kind == ROW_PARTIAL ? POLYLINE_PARTIAL
                                               : POLYLINE_BROKEN);
        SkoroTrace rows[2] = {{0}, {0}};
        rows[side] = (SkoroTrace){&time, row + HELD_VALUES, 1};
        if (kind == ROW_WHOLE)
            take_rows(pair, side, rows, (size_t[2]){0, 0});
        else
            take_row_aside(pair, side, time, row + HELD_VALUES, kind);
        runs_pop_row(pair->runs, side);
    }
    if (progress->is_behind && pair->is_on_last_budget) {
        drop_rows(pair, SKORO_REFERENCE, SIZE_MAX);
        drop_rows(pair, SKORO_SYSTEM, SIZE_MAX);
        progress->is_behind = false;
    }
    return progress->runs[0]->has_ended && progress->runs[1]->has_ended &&
           !runs_first_row(progress->runs[0]) && !runs_first_row(progress->runs[1]);
}

void run_pair_drain(RunPair *pair)
{
    pair->is_draining = true;
    run_pair_advance(pair);
    pair->is_draining = false;
}

void run_pair_erase(RunPair *pair, SkoroSide side, size_t signal)
{
    if (!pair->progress.is_open)
        return;
    end_polyline(pair, side, POLYLINE_PARTIAL);
    pair_edges_erase(pair->edges, side, signal);
    pair_history_erase(pair->history, side, signal);
}

void run_pair_hold_reference(RunPair *pair, bool holds)
{
    pair->progress.holds_reference = holds;
}

void run_pair_limit_held_reference(RunPair *pair, size_t max_rows)
{
    if (pair->progress.is_open && runs_held(pair->runs, SKORO_REFERENCE) >= max_rows)
        drop_rows(pair, SKORO_REFERENCE, (max_rows + 1) / 2);
}

void run_pair_grant_last_budget(RunPair *pair)
{
    pair->budget = budget_of(pair->setup.budget_pool, LAST_BUDGET);
    pair->is_on_last_budget = true;
}

const UnmatchedSample *run_pair_finish(RunPair *pair, RunEnds ends)
{
    run_pair_update_coverage(pair);
    const UnmatchedSample *unmatched = pair_edges_conclude(pair->edges, ends);
    pair_history_report_rest(pair->history);
    pair_coverage_finish(pair->coverage);
    return unmatched;
}

PairEdges *run_pair_edges(const RunPair *pair)
{
    return pair->edges;
}

const PairHistory *run_pair_history(const RunPair *pair)
{
    return pair->history;
}

static const SavedField PROGRESS_FIELDS[] = {
    SAVED(PairProgress, has_overlapped),
    SAVED(PairProgress, has_compared),
    {0},
};

void run_pair_serialize(RunPair *pair, SavedState *saved)
{
    saved_state_fields(saved, PROGRESS_FIELDS, &pair->progress);
}

const UncomparedSpans *run_pair_uncompared(const RunPair *pair)
{
    return pair_coverage_uncompared(pair->coverage);
}

const PairProgress *run_pair_progress(const RunPair *pair)
{
    return &pair->progress;
}
