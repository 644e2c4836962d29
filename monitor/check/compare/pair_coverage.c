#include "pair_coverage.h"

#include "adapters/base/memory.h"
#include "conditions.h"

/* Times that are shifted to and fro are not exact. */
static const double ROUNDING = 1e-9;

struct PairCoverage {
    const PairProgress *progress;
    const Matcher *matcher;
    double max_lag;
    double unproved_until; /* a match that begins in mid-run may leave out all before this */
    double longest_interpolated_gap;
    UncomparedSpans uncompared;
};

PairCoverage *pair_coverage_create(const PairProgress *progress, const Matcher *matcher,
                                   double max_lag)
{
    return duplicate(&(PairCoverage){progress, matcher, max_lag, -INFINITY, 0, {0}}, 1,
                     sizeof(PairCoverage));
}

void pair_coverage_destroy(PairCoverage *pair_coverage)
{
    uncompared_spans_free(&pair_coverage->uncompared);
    free(pair_coverage);
}

void pair_coverage_begin_pair(PairCoverage *pair_coverage)
{
    pair_coverage->unproved_until = -INFINITY;
    pair_coverage->longest_interpolated_gap = 0;
    uncompared_spans_free(&pair_coverage->uncompared);
}

static RunCoverage *run_coverage_of(const PairCoverage *pair_coverage)
{
    return pair_coverage->progress->runs[SKORO_SYSTEM]->coverage;
}

/* In the system's own time, and no further than its rows have been taken; or NaN. */
static double bookable(const PairCoverage *pair_coverage, double until)
{
    double reached = pair_coverage->progress->reached[SKORO_SYSTEM];
    return isnan(until + reached)
               ? NAN
               : fmin(until, reached) - pair_coverage->progress->shifts[SKORO_SYSTEM];
}

static Span system_extent(const PairCoverage *pair_coverage)
{
    return span_shifted(run_extent(pair_coverage->progress->runs[SKORO_SYSTEM]),
                        pair_coverage->progress->shifts[SKORO_SYSTEM]);
}

static bool is_within_max_lag(const PairCoverage *pair_coverage, double seconds)
{
    return seconds <= pair_coverage->max_lag * (1 + 1e-9) + 1e-9;
}

/* Whether a line of the reference, past which the system has `surplus` more, ends its run. */
static bool is_free_end(const PairCoverage *pair_coverage, double surplus)
{
    return is_within_max_lag(pair_coverage, surplus) &&
           !run_has_losses(pair_coverage->progress->runs[SKORO_REFERENCE]);
}

/* How far the system goes on beyond the reference, at the start or the end of their runs. */
static double system_surplus(const PairCoverage *pair_coverage, bool is_at_end)
{
    Span reference = run_extent(pair_coverage->progress->runs[SKORO_REFERENCE]),
         system = system_extent(pair_coverage);
    return is_at_end ? system.until - reference.until : reference.from - system.from;
}

/* Why there is a stretch without two lines, before the present ones or after the last. */
static LossCause lack_of(const PairCoverage *pair_coverage, bool is_at_end)
{
    const PairProgress *progress = pair_coverage->progress;
    if ((is_at_end || !progress->has_compared) &&
        !is_within_max_lag(pair_coverage, system_surplus(pair_coverage, is_at_end)))
        return LOSS_OF_REFERENCE;
    if (run_has_losses(progress->runs[0]) || run_has_losses(progress->runs[1]))
        return LOSS_OF_SAMPLES;
    bool is_too_short = is_at_end && !progress->has_compared && pair_has_line(progress, 0) &&
                        pair_has_line(progress, 1);
    if (!is_too_short)
        return LOSS_OF_SIGNAL;
    return system_surplus(pair_coverage, false) + system_surplus(pair_coverage, true) > 0
               ? LOSS_OF_REFERENCE
               : LOSS_OF_SYSTEM;
}

/* The span is in the system's own time. */
static void shade(PairCoverage *pair_coverage, Span span, bool is_lost)
{
    uncompared_spans_add(
        &pair_coverage->uncompared,
        (UncomparedSpan){span_shifted(span, pair_coverage->progress->shifts[SKORO_SYSTEM]),
                         is_lost});
}

/* What is pending before `until`, in the system's own time, will not be compared. */
static void give_up(PairCoverage *pair_coverage, double until, bool is_at_end)
{
    RunCoverage *coverage = run_coverage_of(pair_coverage);
    double shift = pair_coverage->progress->shifts[SKORO_SYSTEM];
    until = isnan(until) ? until : fmin(until, run_coverage_pending(coverage).until);
    for (double from = run_coverage_pending(coverage).from; from < until;) {
        Span excluded =
            span_shifted(conditions_first_excluded(pair_coverage->progress, pair_coverage->max_lag,
                                                   (Span){from + shift, until + shift}),
                         -shift);
        shade(pair_coverage,
              run_coverage_lose(coverage, fmin(excluded.from, until),
                                lack_of(pair_coverage, is_at_end)),
              true);
        if (isfinite(excluded.from))
            shade(pair_coverage, run_coverage_exclude(coverage, fmin(excluded.until, until)),
                  false);
        from = fmax(excluded.until, from) + ROUNDING * (1 + 1e-5 * fabs(from));
    }
}

static void lose_until(PairCoverage *pair_coverage, double until, bool is_at_end)
{
    /* Unless what follows is booked now, it can wait to hear whether it is wanted. */
    double known = conditions_known_until(pair_coverage->progress, pair_coverage->max_lag);
    bool may_wait = !matcher_progress(pair_coverage->matcher)->has_verdict && known < until;
    give_up(pair_coverage, bookable(pair_coverage, may_wait ? known : until), is_at_end);
}

static bool is_excluded(const PairCoverage *pair_coverage, double time)
{
    return conditions_exclude(pair_coverage->progress, pair_coverage->max_lag, time);
}

static void write_off(PairCoverage *pair_coverage, Span span, LossCause cause)
{
    span = span_shifted(span, -pair_coverage->progress->shifts[SKORO_SYSTEM]);
    shade(pair_coverage, run_coverage_write_off(run_coverage_of(pair_coverage), span, cause), true);
}

void pair_coverage_update(PairCoverage *pair_coverage)
{
    const PairProgress *progress = pair_coverage->progress;
    RunCoverage *coverage = run_coverage_of(pair_coverage);
    run_coverage_receive(coverage, progress->runs[SKORO_SYSTEM]->received.until);
    double max_lag = pair_coverage->max_lag * (1 + 1e-9), shift = progress->shifts[SKORO_SYSTEM];
    bool has_verdict = matcher_progress(pair_coverage->matcher)->has_verdict;
    Span both = pair_overlap(progress);
    /* A match has free ends, so one slack at either end of a run needs no counterpart. */
    bool is_free_start = !progress->has_compared && run_coverage_total(coverage).lost == 0 &&
                         both.from - shift - run_coverage_pending(coverage).from <= max_lag;
    if (!is_free_start)
        lose_until(pair_coverage, both.from, false);
    if (has_verdict) {
        lose_until(pair_coverage, fmin(pair_coverage->unproved_until, both.until), false);
        run_coverage_compare(coverage, bookable(pair_coverage, both.until));
    }
    for (SkoroSide side = 0; side < 2; side++) {
        double reached = progress->reached[side];
        if (!pair_has_line(progress, side) &&
            (progress->has_overlapped ||
             reached - shift - run_coverage_pending(coverage).from > max_lag))
            lose_until(pair_coverage, reached, false);
    }
    if (pair_is_exhausted(progress, SKORO_REFERENCE) &&
        !(progress->reached[SKORO_SYSTEM] <= progress->reached[SKORO_REFERENCE] + max_lag) &&
        (has_verdict || !(both.from - both.until <= max_lag)))
        lose_until(pair_coverage, INFINITY, true);
}

void pair_coverage_begin_line(PairCoverage *pair_coverage, SkoroSide side, double time)
{
    if (side == SKORO_SYSTEM)
        run_coverage_resume(run_coverage_of(pair_coverage),
                            time - pair_coverage->progress->shifts[side]);
    else if (!is_free_end(pair_coverage, time - system_extent(pair_coverage).from) &&
             !is_excluded(pair_coverage, time))
        pair_coverage->unproved_until = time + pair_coverage->max_lag;
}

/* The system's last slack may belong with what the reference has not sent. */
static void write_off_last_max_lag(PairCoverage *pair_coverage, LossCause cause)
{
    if (!pair_has_line(pair_coverage->progress, SKORO_REFERENCE))
        return;
    double end = pair_coverage->progress->lines[SKORO_REFERENCE].span.until;
    if (!is_excluded(pair_coverage, end))
        write_off(pair_coverage, (Span){end - pair_coverage->max_lag, INFINITY}, cause);
}

void pair_coverage_end_line(PairCoverage *pair_coverage, SkoroSide side)
{
    if (side == SKORO_REFERENCE)
        write_off_last_max_lag(pair_coverage, lack_of(pair_coverage, false));
}

void pair_coverage_pass_interpolated_gap(PairCoverage *pair_coverage, SkoroSide side,
                                         Span interpolated_gap)
{
    pair_coverage->longest_interpolated_gap = fmax(pair_coverage->longest_interpolated_gap,
                                                   interpolated_gap.until - interpolated_gap.from);
    /* A loss within `max_gap` is not stated. */
    if (run_has_losses(pair_coverage->progress->runs[side]))
        write_off(pair_coverage, interpolated_gap, LOSS_OF_SAMPLES);
}

/* Infinite before a match has begun. */
static double match_since(const PairCoverage *pair_coverage)
{
    return skoro_monitor_span(matcher_monitor(pair_coverage->matcher)).since;
}

void pair_coverage_suppress(PairCoverage *pair_coverage, Span step)
{
    /* What killed it is up to a slack back, and may have begun among the lost samples, or in the
     * match's free start. */
    double from = step.from - pair_coverage->max_lag - pair_coverage->longest_interpolated_gap,
           since = match_since(pair_coverage);
    if (from < since + pair_coverage->max_lag)
        from = fmin(from, since - pair_coverage->max_lag);
    pair_coverage->unproved_until = step.until + pair_coverage->max_lag;
    write_off(pair_coverage, (Span){from, pair_coverage->unproved_until}, LOSS_OF_SAMPLES);
}

void pair_coverage_resume(PairCoverage *pair_coverage)
{
    double since = match_since(pair_coverage);
    if (isfinite(since))
        pair_coverage->unproved_until =
            fmax(pair_coverage->unproved_until, since + pair_coverage->max_lag);
}

void pair_coverage_finish(PairCoverage *pair_coverage)
{
    double common = pair_common_time(pair_coverage->progress),
           end = system_extent(pair_coverage).until;
    LossCause cause = lack_of(pair_coverage, true);
    bool is_whole = is_within_max_lag(pair_coverage, -system_surplus(pair_coverage, true)) &&
                    !run_has_losses(pair_coverage->progress->runs[SKORO_SYSTEM]);
    if (is_whole && matcher_progress(pair_coverage->matcher)->has_verdict &&
        is_within_max_lag(pair_coverage, end - common) && pair_coverage->unproved_until < common)
        run_coverage_accept_rest(run_coverage_of(pair_coverage));
    else
        give_up(pair_coverage, INFINITY, true);
    if (!is_free_end(pair_coverage,
                     end - pair_coverage->progress->lines[SKORO_REFERENCE].span.until))
        write_off_last_max_lag(pair_coverage, cause);
}

const UncomparedSpans *pair_coverage_uncompared(const PairCoverage *pair_coverage)
{
    return &pair_coverage->uncompared;
}
