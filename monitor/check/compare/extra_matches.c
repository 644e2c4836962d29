#include "extra_matches.h"

#include "adapters/base/memory.h"
#include "adapters/base/number.h"
#include "monitor/check/edges/polylines.h"

/* Runs that are shorter than the time tolerance must match within this fraction of their length. */
static const double MAX_SHIFT_IN_SHORT_RUN = 0.2;

struct ExtraMatches {
    ExtraMatchesSetup setup;
    uint64_t work;
    double partial_at;   /* the latest time of a partial row */
    double pieces_until; /* the signals have been matched alone up to this time */
    bool is_start_due;   /* the start is yet to be matched, if it is pinned */
    bool pins[2];
    bool must_match; /* polylines that end before their match has begun are a violation */
    LongShift long_shift;
};

ExtraMatches *extra_matches_create(const ExtraMatchesSetup *setup)
{
    return duplicate(&(ExtraMatches){.setup = *setup}, 1, sizeof(ExtraMatches));
}

void extra_matches_destroy(ExtraMatches *matches)
{
    free(matches);
}

void extra_matches_begin_pair(ExtraMatches *matches, bool has_start)
{
    matches->partial_at = matches->pieces_until = -INFINITY;
    matches->is_start_due = matches->setup.config->pins_ends && has_start;
    matches->pins[0] = matches->pins[1] = false;
}

void extra_matches_note_partial_row(ExtraMatches *matches, double time)
{
    matches->partial_at = fmax(matches->partial_at, time);
}

double extra_matches_last_partial_row(const ExtraMatches *matches)
{
    return matches->partial_at;
}

void extra_matches_set_clock_back(ExtraMatches *matches, double time)
{
    matches->partial_at = matches->pieces_until = time;
}

static ViolationPlace place_of(const PolylinePair *pair, double time)
{
    return pair->pins[0] && time <= pair->overlap.from    ? VIOLATION_AT_PINNED_START
           : pair->pins[1] && time >= pair->overlap.until ? VIOLATION_AT_PINNED_END
                                                          : VIOLATION_AT_EDGE;
}

static void report_failure(const ExtraMatchesSetup *setup, const PolylinePair *pair,
                           SkoroBlame blame, double time)
{
    /* An extension for a pinned end has no real times. */
    Span real = {pair->overlap.from, fmax(pair->overlap.from, pair->overlap.until)};
    double last = fmax(row_log_last_time(&setup->logs[0]), row_log_last_time(&setup->logs[1]));
    blame.signal += pair->first_signal;
    blame.time = span_clip(real, blame.time);
    setup->report(setup->context, blame, span_clip((Span){real.from, last}, time),
                  place_of(pair, blame.time));
}

/* Returns the time of the row that proves that there is no match, and fills in `blame`; or NaN. */
static double find_failure(ExtraMatches *matches, const PolylinePair *pair, double centre_lag,
                           SkoroBlame *blame)
{
    SkoroMonitor *monitor = NULL;
    SkoroTrace rest[2] = {pair->traces[0], pair->traces[1]};
    SkoroVerdict verdict = SKORO_WAITING;
    bool is_decided = skoro_monitor_create(&pair->options, &monitor) == SKORO_OK;
    if (is_decided) {
        skoro_monitor_set_centre_lag(monitor, centre_lag);
        is_decided = skoro_monitor_feed(monitor, &rest[0], &rest[1], &verdict) == SKORO_OK;
        if (matches->must_match && verdict == SKORO_WAITING)
            verdict = skoro_monitor_finish(monitor);
        matches->work += skoro_monitor_work(monitor);
    }
    matches->setup.logs[SKORO_SYSTEM].has_failed |= !is_decided;
    bool has_failed =
        is_decided && verdict == SKORO_VIOLATES && skoro_monitor_blame(monitor, blame) == SKORO_OK;
    skoro_monitor_destroy(monitor);
    return has_failed ? fmax(rest[0].times[-1], rest[1].times[-1]) : NAN;
}

static void match_polylines(void *context, const PolylinePair *pair)
{
    ExtraMatches *matches = context;
    const CheckConfig *config = matches->setup.config;
    SkoroBlame blame = {0};
    double time =
        find_failure(matches, pair, config->threshold * check_config_centre_lag(config), &blame);
    if (!isnan(time))
        report_failure(&matches->setup, pair, blame, time);
}

static void match_span(ExtraMatches *matches, Span span, bool is_each_alone)
{
    const ExtraMatchesSetup *setup = &matches->setup;
    /* A fault that has had its alarm must not raise a second one. */
    double violated_at = matcher_progress(setup->matcher)->last_violation;
    span.from = fmax(span.from, violated_at + time_rounding_at(violated_at));
    if (span.from > span.until)
        return;
    PolylineSearch search = {
        setup->config, setup->logs, {matches->pins[0], matches->pins[1]}, match_polylines, matches};
    bool has_memory =
        (is_each_alone ? polylines_visit_signals : polylines_visit_whole)(&search, span);
    setup->logs[SKORO_SYSTEM].has_failed |= !has_memory;
}

/* Whether the runs' start, or their end, is a true one that both sides share. */
static bool may_pin(const ExtraMatchesSetup *setup, bool is_end)
{
    double ends[2];
    for (SkoroSide side = 0; side < 2; side++) {
        const Run *run = setup->progress->runs[side];
        Span extent = run_extent(run), wanted = run_wanted_extent(run);
        bool is_wanted = is_end ? wanted.until == extent.until : wanted.from == extent.from;
        if (!is_wanted || (!is_end && run->is_under_way && extent.from == run->received.from))
            return false;
        ends[side] = (is_end ? extent.until : extent.from) + setup->progress->shifts[side];
    }
    return setup->config->pins_ends && !pair_has_losses(setup->progress) &&
           fabs(ends[0] - ends[1]) <=
               check_config_max_lag(setup->config) + time_rounding_at(ends[0]);
}

static void match_start(ExtraMatches *matches, double known)
{
    if (!matches->is_start_due)
        return;
    double until =
        pair_start_time(matches->setup.progress) + polylines_margin(matches->setup.config);
    if (!(known > until))
        return;
    matches->pins[0] = may_pin(&matches->setup, false);
    matches->is_start_due = false;
    if (matches->pins[0])
        match_span(matches, (Span){-INFINITY, until}, false);
}

/* Matches the pieces that end before `known`. Returns how far the pieces have been matched. */
static double match_pieces(ExtraMatches *matches, double known)
{
    const ExtraMatchesSetup *setup = &matches->setup;
    double margin = polylines_margin(setup->config), until = matches->pieces_until;
    while (until < matches->partial_at) {
        Span piece = polylines_next_piece(setup->config, setup->logs, until);
        if (!(piece.until + margin < known))
            return isinf(piece.from) ? matches->partial_at : nextafter(piece.from, -INFINITY);
        match_span(matches, polylines_rows_of_piece(setup->config, setup->logs, piece), true);
        until = piece.until;
    }
    return until;
}

double extra_matches_advance(ExtraMatches *matches, double known)
{
    matches->pins[1] = false;
    match_start(matches, known);
    matches->pieces_until = match_pieces(matches, known);
    /* A pinned start needs the first rows, and a pinned end the last. */
    if (matches->is_start_due)
        return -INFINITY;
    double margin = polylines_margin(matches->setup.config), needed = known - 2 * margin;
    return matches->pieces_until < matches->partial_at
               ? fmin(needed, matches->pieces_until - margin)
               : needed;
}

static void match_with_less_shift(void *context, const PolylinePair *pair)
{
    ExtraMatches *matches = context;
    PolylinePair tighter = *pair;
    tighter.options.time_tolerance = matches->long_shift.limit / pair->options.threshold;
    SkoroBlame blame = {0};
    if (!isnan(find_failure(matches, &tighter, 0, &blame)))
        matches->long_shift.signal = blame.signal;
}

/* Under a time tolerance that is longer than the runs, no delay could fail. */
static void find_long_shift(ExtraMatches *matches)
{
    const ExtraMatchesSetup *setup = &matches->setup;
    const Run *const *runs = setup->progress->runs;
    double length = runs_longer_length(runs[0], runs[1]),
           step = fmax(run_step_allowance(runs[0]), run_step_allowance(runs[1]));
    matches->long_shift = (LongShift){fmax(MAX_SHIFT_IN_SHORT_RUN * length, step), SIZE_MAX};
    PolylineSearch search = {setup->config, setup->logs, .visit = match_with_less_shift,
                             .context = matches};
    if (fmax(length, matches->long_shift.limit) < check_config_max_lag(setup->config))
        setup->logs[SKORO_SYSTEM].has_failed |= !polylines_visit_whole(&search, ALL_TIME);
}

void extra_matches_conclude(ExtraMatches *matches, RunEnds ends)
{
    const ExtraMatchesSetup *setup = &matches->setup;
    matches->pins[1] = !ends.is_cut_off && may_pin(setup, true);
    match_start(matches, INFINITY);
    match_pieces(matches, INFINITY);
    if (matches->pins[1]) {
        double from = pair_common_time(setup->progress) - polylines_margin(setup->config);
        match_span(matches, (Span){from, INFINITY}, false);
    }
    /* Runs that are shorter than the time tolerance can end before any match has begun. */
    matches->must_match = ends.are_whole && !setup->progress->has_compared;
    if (matches->must_match)
        match_span(matches, ALL_TIME, false);
    matches->must_match = false;
    find_long_shift(matches);
}

LongShift extra_matches_long_shift(const ExtraMatches *matches)
{
    return matches->long_shift;
}

const bool *extra_matches_pins(const ExtraMatches *matches)
{
    return matches->pins;
}

uint64_t extra_matches_work(const ExtraMatches *matches)
{
    return matches->work;
}
