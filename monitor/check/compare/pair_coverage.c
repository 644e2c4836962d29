#include "pair_coverage.h"

#include "adapters/base/memory.h"
#include "conditions.h"

/* Shifting a time from one epoch to another and back is not exact. */
static const double ROUNDING = 1e-9;

struct PairCoverage {
    const PairProgress *progress;
    const Matcher *matcher;
    const CheckConfig *config;
    double max_lag;
    double unproved_until; /* a match that begins in mid-run may leave out all before this */
    double longest_gap;    /* of the interpolated gaps that were passed */
    UncomparedSpans uncompared;
};

PairCoverage *pair_coverage_create(const PairProgress *progress, const Matcher *matcher,
                                   const CheckConfig *config)
{
    return duplicate(
        &(PairCoverage){progress, matcher, config, check_config_max_lag(config), -INFINITY, 0, {0}},
        1, sizeof(PairCoverage));
}

void pair_coverage_destroy(PairCoverage *pair)
{
    if (!pair)
        return;
    uncompared_spans_free(&pair->uncompared);
    free(pair);
}

void pair_coverage_begin_pair(PairCoverage *pair)
{
    pair->unproved_until = -INFINITY;
    pair->longest_gap = 0;
    uncompared_spans_free(&pair->uncompared);
}

static RunCoverage *run_coverage_of(const PairCoverage *pair)
{
    return pair->progress->runs[SKORO_SYSTEM]->coverage;
}

/* Turns `until` into the system's own time, but goes no further than its rows have been taken. NaN
 * if either is unknown. */
static double recordable_until(const PairCoverage *pair, double until)
{
    double reached = pair->progress->reached[SKORO_SYSTEM];
    return isnan(until + reached) ? NAN
                                  : fmin(until, reached) - pair->progress->shifts[SKORO_SYSTEM];
}

static Span system_extent(const PairCoverage *pair)
{
    return span_shifted(run_extent(pair->progress->runs[SKORO_SYSTEM]),
                        pair->progress->shifts[SKORO_SYSTEM]);
}

static bool is_within_max_lag(const PairCoverage *pair, double seconds)
{
    return seconds <= pair->max_lag * (1 + 1e-9) + 1e-9;
}

/* Whether the system may go `surplus` seconds beyond an end of the reference without a loss. A
 * reference that has lost samples may have lost its true end too. */
static bool is_free_end(const PairCoverage *pair, double surplus)
{
    return is_within_max_lag(pair, surplus) &&
           !run_has_losses(pair->progress->runs[SKORO_REFERENCE]);
}

/* How far the system goes on beyond the reference, at the start or the end of their runs. */
static double system_surplus(const PairCoverage *pair, bool is_at_end)
{
    Span reference = run_extent(pair->progress->runs[SKORO_REFERENCE]),
         system = system_extent(pair);
    return is_at_end ? system.until - reference.until : reference.from - system.from;
}

/* Why a span lacks the rows of a side, before the current polylines or after the last. */
static LossCause loss_cause(const PairCoverage *pair, bool is_at_end)
{
    const PairProgress *progress = pair->progress;
    if ((is_at_end || !progress->has_compared) &&
        !is_within_max_lag(pair, system_surplus(pair, is_at_end)))
        return LOSS_OF_REFERENCE;
    if (run_has_losses(progress->runs[0]) || run_has_losses(progress->runs[1]))
        return LOSS_OF_SAMPLES;
    bool is_too_short = is_at_end && !progress->has_compared && pair_has_polyline(progress, 0) &&
                        pair_has_polyline(progress, 1);
    if (!is_too_short)
        return LOSS_OF_SIGNAL;
    return system_surplus(pair, false) + system_surplus(pair, true) > 0 ? LOSS_OF_REFERENCE
                                                                        : LOSS_OF_SYSTEM;
}

/* The span is in the system's own time. */
static void note_uncompared(PairCoverage *pair, Span span, bool is_lost)
{
    uncompared_spans_add(
        &pair->uncompared,
        (UncomparedSpan){span_shifted(span, pair->progress->shifts[SKORO_SYSTEM]), is_lost});
}

/* The time that is pending before `until`, in the system's own time, will not be compared. It is
 * excluded where the conditions say so, and lost elsewhere. */
static void lose_or_exclude(PairCoverage *pair, double until, bool is_at_end)
{
    RunCoverage *coverage = run_coverage_of(pair);
    double shift = pair->progress->shifts[SKORO_SYSTEM];
    until = isnan(until) ? until : fmin(until, run_coverage_pending(coverage).until);
    for (double from = run_coverage_pending(coverage).from; from < until;) {
        Span excluded = span_shifted(conditions_first_excluded(pair->progress, pair->max_lag,
                                                               (Span){from + shift, until + shift}),
                                     -shift);
        note_uncompared(
            pair,
            run_coverage_lose(coverage, fmin(excluded.from, until), loss_cause(pair, is_at_end)),
            true);
        if (isfinite(excluded.from))
            note_uncompared(pair, run_coverage_exclude(coverage, fmin(excluded.until, until)),
                            false);
        from = fmax(excluded.until, from) + ROUNDING * (1 + 1e-5 * fabs(from));
    }
}

static void lose_until(PairCoverage *pair, double until, bool is_at_end)
{
    /* Unless later time is about to count as compared, this time can wait until the conditions say
     * whether it is wanted. */
    double known = conditions_known_until(pair->progress, pair->max_lag);
    bool may_wait = !matcher_progress(pair->matcher)->has_verdict && known < until;
    lose_or_exclude(pair, recordable_until(pair, may_wait ? known : until), is_at_end);
}

static bool is_excluded(const PairCoverage *pair, double time)
{
    return conditions_exclude(pair->progress, pair->max_lag, time);
}

static void revoke_span(PairCoverage *pair, Span span, LossCause cause)
{
    span = span_shifted(span, -pair->progress->shifts[SKORO_SYSTEM]);
    note_uncompared(pair, run_coverage_revoke(run_coverage_of(pair), span, cause), true);
}

void pair_coverage_revoke_near(PairCoverage *pair, double time, LossCause cause)
{
    double shift = pair->progress->shifts[SKORO_SYSTEM];
    Span span = span_intersection(span_widened((Span){time, time}, pair->max_lag),
                                  uncompared_spans_between(&pair->uncompared, time));
    span.from = fmax(span.from, system_extent(pair).from);
    span = run_coverage_revoke_in_window(run_coverage_of(pair), span_shifted(span, -shift), cause);
    uncompared_spans_insert(&pair->uncompared, (UncomparedSpan){span_shifted(span, shift), true});
}

void pair_coverage_revoke_since(PairCoverage *pair, double time, LossCause cause)
{
    revoke_span(pair, (Span){time, INFINITY}, cause);
}

/* How far a match can end short of the common time. */
static double free_end(const PairCoverage *pair)
{
    const Polyline *system = &pair->progress->polylines[SKORO_SYSTEM];
    if (pair->config->window == SKORO_WINDOW_AUTO || system->rows < 2)
        return pair->max_lag;
    double period = (system->span.until - system->span.from) / (double)(system->rows - 1);
    return fmin(pair->max_lag, ((double)pair->config->window + 1) * period);
}

/* Counts the polylines' overlap before this time. */
static void count_compared(PairCoverage *pair, double until)
{
    Span both = pair_overlap(pair->progress);
    if (!pair_is_compared(pair->progress, matcher_progress(pair->matcher)->has_verdict))
        return;
    lose_until(pair, fmin(pair->unproved_until, both.until), false);
    run_coverage_compare(run_coverage_of(pair), recordable_until(pair, fmin(until, both.until)));
}

/* Whether a side's lack of whole rows may yet turn out to be the start or end of its run, where
 * signals of different rates never begin or stop together. */
static bool may_be_free_end(const PairCoverage *pair)
{
    const Run *const *runs = pair->progress->runs;
    return !pair->progress->has_overlapped ||
           !(runs[0]->defers_losses || run_has_losses(runs[0]) || run_has_losses(runs[1]));
}

void pair_coverage_update(PairCoverage *pair)
{
    const PairProgress *progress = pair->progress;
    RunCoverage *coverage = run_coverage_of(pair);
    run_coverage_receive(coverage, progress->runs[SKORO_SYSTEM]->received.until);
    double max_lag = pair->max_lag * (1 + 1e-9), shift = progress->shifts[SKORO_SYSTEM];
    bool has_verdict = matcher_progress(pair->matcher)->has_verdict;
    Span both = pair_overlap(progress);
    /* A match has free ends, so the first time tolerance of a run needs no counterpart. */
    bool is_free_start = !progress->has_compared && run_coverage_total(coverage).lost == 0 &&
                         both.from - shift - run_coverage_pending(coverage).from <= max_lag;
    if (!is_free_start)
        lose_until(pair, both.from, false);
    count_compared(pair, both.until - free_end(pair));
    /* A side that has no polyline has nothing to compare, as far as it has reached. */
    for (SkoroSide side = 0; side < 2; side++) {
        double reached = progress->reached[side];
        if (!pair_has_polyline(progress, side) &&
            (!may_be_free_end(pair) ||
             reached - shift - run_coverage_pending(coverage).from > max_lag))
            lose_until(pair, reached, false);
    }
    /* The system has gone on beyond the reference's end. */
    if (pair_is_exhausted(progress, SKORO_REFERENCE) &&
        !(progress->reached[SKORO_SYSTEM] <= progress->reached[SKORO_REFERENCE] + max_lag) &&
        (has_verdict || !(both.from - both.until <= max_lag))) {
        count_compared(pair, INFINITY);
        lose_until(pair, INFINITY, true);
    }
}

void pair_coverage_begin_polyline(PairCoverage *pair, SkoroSide side, double time)
{
    if (side == SKORO_SYSTEM)
        run_coverage_resume(run_coverage_of(pair), time - pair->progress->shifts[side]);
    else if (!is_free_end(pair, time - system_extent(pair).from) && !is_excluded(pair, time))
        pair->unproved_until = time + pair->max_lag;
}

/* The system's last time tolerance may belong with rows that the reference has not sent. */
static void revoke_last_max_lag(PairCoverage *pair, LossCause cause)
{
    if (!pair_has_polyline(pair->progress, SKORO_REFERENCE))
        return;
    double end = pair->progress->polylines[SKORO_REFERENCE].span.until;
    if (!is_excluded(pair, end))
        revoke_span(pair, (Span){end - pair->max_lag, INFINITY}, cause);
}

void pair_coverage_end_polyline(PairCoverage *pair, SkoroSide side, bool goes_on)
{
    count_compared(pair, INFINITY);
    const Run *reference = pair->progress->runs[SKORO_REFERENCE];
    bool may_lose = reference->deferred.count > 0 || reference->dropouts.count > 0;
    if (side == SKORO_REFERENCE && !(goes_on && is_free_end(pair, 0) && !may_lose))
        revoke_last_max_lag(pair, loss_cause(pair, false));
}

void pair_coverage_pass_interpolated_gap(PairCoverage *pair, SkoroSide side, Span gap)
{
    pair->longest_gap = fmax(pair->longest_gap, gap.until - gap.from);
    /* A gap within `max_gap` is not listed as a loss, and costs no time. */
    const Run *run = pair->progress->runs[side];
    if (!run_has_losses(run) && run->deferred.count == 0)
        return;
    count_compared(pair, gap.until);
    revoke_span(pair, gap, LOSS_OF_SAMPLES);
}

/* The time at which the current match began. It is infinite before one has begun. */
static double match_since(const PairCoverage *pair)
{
    return skoro_monitor_span(matcher_monitor(pair->matcher)).since;
}

void pair_coverage_suppress(PairCoverage *pair, Span step)
{
    /* The cause of the failure lies up to a time tolerance back, and may have begun within the gap,
     * or in the match's free start. */
    double from = step.from - pair->max_lag - pair->longest_gap, since = match_since(pair);
    if (from < since + pair->max_lag)
        from = fmin(from, since - pair->max_lag);
    count_compared(pair, from);
    pair->unproved_until = step.until + pair->max_lag;
    revoke_span(pair, (Span){from, pair->unproved_until}, LOSS_OF_SAMPLES);
}

void pair_coverage_resume(PairCoverage *pair)
{
    double since = match_since(pair);
    if (isfinite(since))
        pair->unproved_until = fmax(pair->unproved_until, since + pair->max_lag);
}

void pair_coverage_finish(PairCoverage *pair)
{
    double common = pair_common_time(pair->progress), end = system_extent(pair).until;
    count_compared(pair, INFINITY);
    LossCause cause = loss_cause(pair, true);
    bool is_whole = is_within_max_lag(pair, -system_surplus(pair, true)) &&
                    !run_has_losses(pair->progress->runs[SKORO_SYSTEM]);
    Span rest = run_coverage_pending(run_coverage_of(pair));
    bool is_free = isnan(common)
                       ? pair->progress->has_compared && may_be_free_end(pair) &&
                             is_within_max_lag(pair, rest.until - rest.from)
                       : matcher_progress(pair->matcher)->has_verdict &&
                             is_within_max_lag(pair, end - common) && pair->unproved_until < common;
    if (is_whole && is_free)
        run_coverage_accept_rest(run_coverage_of(pair));
    else
        lose_or_exclude(pair, INFINITY, true);
    if (!is_free_end(pair, end - pair->progress->polylines[SKORO_REFERENCE].span.until))
        revoke_last_max_lag(pair, cause);
}

const UncomparedSpans *pair_coverage_uncompared(const PairCoverage *pair)
{
    return &pair->uncompared;
}
