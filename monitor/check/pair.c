#include "pair.h"

#include "adapters/base/memory.h"

/* A line across lost samples can force a match a slack off, and that can kill it a slack later. */
static const double SLACKS_OF_DOUBT = 2;

struct Pair {
    PairSetup setup;
    PairProgress progress;
    Run *runs[2];
    double shifts[2];  /* from a run's own times to the pair's */
    double reached[2]; /* the time of the last row or blank that was taken, or NaN */
    double told_until; /* of the stretch in hand, or NaN */
    double next_piece;
    double doubtful_until, longest_bridge;
    double unproved_until; /* a match that begins in mid-run may leave out all before this */
    bool was_excused;      /* the last row */
    SkoroSide doubtful_side;
};

Pair *pair_create(const PairSetup *setup)
{
    Pair *pair = allocate(1, sizeof *pair);
    *pair = (Pair){.setup = *setup, .progress.lines = {{.span = {NAN, NAN}}, {.span = {NAN, NAN}}}};
    return pair;
}

void pair_destroy(Pair *pair)
{
    free(pair);
}

void pair_open(Pair *pair)
{
    for (SkoroSide side = 0; side < 2; side++) {
        pair->runs[side] = runs_front(pair->setup.runs, side);
        pair->shifts[side] = pair->runs[side]->epoch - pair->runs[0]->epoch;
        pair->reached[side] = NAN;
        pair->progress.lines[side] = (Line){{NAN, NAN}, 0};
    }
    pair->progress.opened++;
    pair->progress.is_open = true;
    pair->progress.has_overlapped = pair->progress.has_compared = pair->was_excused = false;
    pair->longest_bridge = 0;
    pair->told_until = NAN;
    pair->next_piece = pair->doubtful_until = pair->unproved_until = -INFINITY;
    matcher_begin_run(pair->setup.matcher, pair->runs[0]->epoch);
}

void pair_close(Pair *pair)
{
    pair->progress.is_open = false;
    pair->runs[0] = pair->runs[1] = NULL;
}

static bool has_line(const Pair *pair, SkoroSide side)
{
    return pair->progress.lines[side].rows > 0;
}

static bool is_exhausted(const Pair *pair, SkoroSide side)
{
    return pair->runs[side]->is_over && !runs_first_row(pair->runs[side]);
}

/* Where both lines are; `from` is after `until` if they have not met. */
static Span overlap(const Pair *pair)
{
    const Line *lines = pair->progress.lines;
    if (!has_line(pair, 0) || !has_line(pair, 1))
        return (Span){NAN, NAN};
    return (Span){fmax(lines[0].span.from, lines[1].span.from), pair_common_time(&pair->progress)};
}

static Account *account_of(const Pair *pair)
{
    return pair->runs[SKORO_SYSTEM]->account;
}

/* In the system's own time, and no further than its rows have been taken; or NaN. */
static double bookable(const Pair *pair, double until)
{
    double reached = pair->reached[SKORO_SYSTEM];
    return isnan(until + reached) ? NAN : fmin(until, reached) - pair->shifts[SKORO_SYSTEM];
}

static Span system_extent(const Pair *pair)
{
    return span_shifted(run_extent(pair->runs[SKORO_SYSTEM]), pair->shifts[SKORO_SYSTEM]);
}

static bool is_within_slack(const Pair *pair, double seconds)
{
    return seconds <= pair->setup.slack * (1 + 1e-9) + 1e-9;
}

/* Whether a line of the reference, beyond which the system has `surplus` more, ends with its run.
 */
static bool is_free_end(const Pair *pair, double surplus)
{
    return is_within_slack(pair, surplus) && !run_has_losses(pair->runs[SKORO_REFERENCE]);
}

/* How far the system goes on beyond the reference, at the start or the end of their runs. */
static double system_surplus(const Pair *pair, bool is_at_end)
{
    Span reference = run_extent(pair->runs[SKORO_REFERENCE]), system = system_extent(pair);
    return is_at_end ? system.until - reference.until : reference.from - system.from;
}

/* Why there is a stretch without two lines, before the present ones or after the last. */
static Lack lack_of(const Pair *pair, bool is_at_end)
{
    if ((is_at_end || !pair->progress.has_compared) &&
        !is_within_slack(pair, system_surplus(pair, is_at_end)))
        return LACK_REFERENCE;
    if (run_has_losses(pair->runs[0]) || run_has_losses(pair->runs[1]))
        return LACK_SAMPLES;
    bool is_too_short =
        is_at_end && !pair->progress.has_compared && has_line(pair, 0) && has_line(pair, 1);
    if (!is_too_short)
        return LACK_SIGNAL;
    return system_surplus(pair, false) + system_surplus(pair, true) > 0 ? LACK_REFERENCE
                                                                        : LACK_SYSTEM;
}

static void lose_until(Pair *pair, double until, bool is_at_end)
{
    until = bookable(pair, until);
    if (until > account_pending(account_of(pair)).from)
        account_lose(account_of(pair), until, lack_of(pair, is_at_end));
}

static void write_off(Pair *pair, Span span, Lack lack)
{
    account_write_off(account_of(pair), span_shifted(span, -pair->shifts[SKORO_SYSTEM]), lack);
}

/* NaN if the side has none ahead. */
static Span next_bridge(const Pair *pair, SkoroSide side)
{
    return span_shifted(runs_first_bridge(pair->runs[side]), pair->shifts[side]);
}

bool pair_has_bridges(const Pair *pair)
{
    return !isnan(next_bridge(pair, 0).from) || !isnan(next_bridge(pair, 1).from);
}

static void book_bridges(Pair *pair, double common)
{
    for (SkoroSide side = 0; side < 2; side++) {
        for (Span span; (span = next_bridge(pair, side)).until <= common;
             runs_release_bridge(pair->setup.runs, side)) {
            pair->doubtful_until =
                fmax(pair->doubtful_until, span.until + SLACKS_OF_DOUBT * pair->setup.slack);
            pair->doubtful_side = side;
            pair->longest_bridge = fmax(pair->longest_bridge, span.until - span.from);
            if (run_has_losses(pair->runs[side]))
                write_off(pair, span, LACK_SAMPLES);
        }
    }
}

void pair_book(Pair *pair)
{
    if (!pair->progress.is_open)
        return;
    Run *system = pair->runs[SKORO_SYSTEM];
    account_receive(system->account, system->heard.until);
    double slack = pair->setup.slack * (1 + 1e-9);
    Span both = overlap(pair);
    pair->progress.has_overlapped |= both.from - both.until <= slack;
    /* A match has free ends, so one slack at either end of a run needs no counterpart. */
    bool is_free_start =
        !pair->progress.has_compared && account_coverage(system->account).lost == 0 &&
        both.from - pair->shifts[SKORO_SYSTEM] - account_pending(system->account).from <= slack;
    if (!is_free_start)
        lose_until(pair, both.from, false);
    if (matcher_progress(pair->setup.matcher)->has_verdict) {
        pair->progress.has_compared = true;
        lose_until(pair, fmin(pair->unproved_until, both.until), false);
        account_compare(account_of(pair), bookable(pair, both.until));
        book_bridges(pair, both.until);
    }
    for (SkoroSide side = 0; side < 2; side++) {
        if (!has_line(pair, side) &&
            (pair->progress.has_overlapped ||
             pair->reached[side] - pair->shifts[1] - account_pending(system->account).from > slack))
            lose_until(pair, pair->reached[side], false);
    }
    if (is_exhausted(pair, SKORO_REFERENCE) &&
        !(pair->reached[SKORO_SYSTEM] <= pair->reached[SKORO_REFERENCE] + slack) &&
        (matcher_progress(pair->setup.matcher)->has_verdict || !(both.from - both.until <= slack)))
        lose_until(pair, INFINITY, true);
}

static void tell_stretch(Pair *pair)
{
    Span both = overlap(pair);
    if (pair->setup.compared && matcher_progress(pair->setup.matcher)->has_verdict &&
        !(both.until <= pair->told_until)) {
        /* Pieces share enough that a retiming across their border is still seen. */
        both.from = fmax(both.from, pair->told_until - 4 * pair->setup.slack);
        pair->setup.compared(pair->setup.context, both);
        pair->told_until = both.until;
    }
}

/* The system's last slack may belong with what the reference has not sent. */
static void write_off_last_slack(Pair *pair, Lack lack)
{
    if (has_line(pair, SKORO_REFERENCE))
        write_off(
            pair,
            (Span){pair->progress.lines[SKORO_REFERENCE].span.until - pair->setup.slack, INFINITY},
            lack);
}

static void end_line(Pair *pair, SkoroSide side)
{
    if (!has_line(pair, side))
        return;
    pair_book(pair);
    if (side == SKORO_REFERENCE)
        write_off_last_slack(pair, lack_of(pair, false));
    tell_stretch(pair);
    matcher_forget(pair->setup.matcher, side);
    pair->progress.lines[side] = (Line){{NAN, NAN}, 0};
    pair->told_until = NAN;
    pair->next_piece = -INFINITY;
}

static void begin_line(Pair *pair, SkoroSide side, double time)
{
    pair->progress.lines[side].span.from = time;
    if (side == SKORO_SYSTEM)
        account_resume(pair->runs[side]->account, time - pair->shifts[side]);
    else if (!is_free_end(pair, time - system_extent(pair).from))
        pair->unproved_until = time + pair->setup.slack;
}

/* Whether a line across lost samples lies near enough to kill the match, if this row does. */
static Doubt doubt_about(Pair *pair, SkoroSide side, double time)
{
    if (pair_has_bridges(pair))
        pair_book(pair);
    else if (pair->doubtful_until == -INFINITY)
        return DOUBT_NONE;
    Doubt doubt =
        pair_common_time(&pair->progress) <= pair->doubtful_until ? DOUBT_NEAR : DOUBT_NONE;
    for (SkoroSide own = 0; own < 2; own++) {
        double beyond =
            fmin(time, pair->progress.lines[!side].span.until) - next_bridge(pair, own).from;
        if (doubt != DOUBT_WITHIN && beyond >= -pair->setup.slack) {
            pair->doubtful_side = own;
            doubt = beyond > 0 ? DOUBT_WITHIN : DOUBT_NEAR;
        }
    }
    return doubt;
}

static void cut_piece(Pair *pair)
{
    if (pair->next_piece > -INFINITY)
        tell_stretch(pair);
    pair->next_piece = fmax(pair->told_until, overlap(pair).from) + pair->setup.longest_stretch;
}

/* Infinite before a match has begun. */
static double match_since(const Pair *pair)
{
    return skoro_monitor_span(matcher_monitor(pair->setup.matcher)).since;
}

/* The match has died within `step`, and lost samples may be why. */
static void excuse(Pair *pair, Span step)
{
    pair_book(pair);
    /* What killed it is up to a slack back, and may have begun among the lost samples, or in the
     * match's free start. */
    double from = step.from - pair->setup.slack - pair->longest_bridge, since = match_since(pair);
    if (from < since + pair->setup.slack)
        from = fmin(from, since - pair->setup.slack);
    pair->unproved_until = step.until + pair->setup.slack;
    write_off(pair, (Span){from, pair->unproved_until}, LACK_SAMPLES);
    pair->was_excused = true;
    pair->setup.lose(pair->setup.context, pair->doubtful_side, REASON_GAP,
                     step.until - pair->shifts[pair->doubtful_side]);
}

/* The next match begins at a sample of each side, which after a long step is far on. */
static void begin_after_excuse(Pair *pair)
{
    double since = match_since(pair);
    if (isfinite(since))
        pair->unproved_until = fmax(pair->unproved_until, since + pair->setup.slack);
    pair->was_excused = false;
}

static void take_row(Pair *pair, SkoroSide side, double time, const double *values)
{
    Line *line = &pair->progress.lines[side];
    /* What lies more than a slack beyond the other side's end can decide nothing. */
    if (is_exhausted(pair, !side) &&
        !(line->span.until <= pair->reached[!side] + pair->setup.slack) &&
        (has_line(pair, side) || !has_line(pair, !side))) {
        pair->reached[side] = time;
        return;
    }
    Doubt doubt = doubt_about(pair, side, time);
    double common_before = pair_common_time(&pair->progress);
    MatcherResult result = matcher_push(pair->setup.matcher, side, time, values, doubt);
    pair->reached[side] = time;
    if (result == MATCHER_FULL) {
        end_line(pair, side);
        pair->setup.lose(pair->setup.context, side, REASON_OVERRUN, time - pair->shifts[side]);
        return;
    }
    if (line->rows++ == 0)
        begin_line(pair, side, time);
    pair->progress.steps += line->span.until < pair->progress.lines[!side].span.until;
    line->span.until = time;
    double common = pair_common_time(&pair->progress);
    if (common > pair->next_piece)
        cut_piece(pair);
    if (result == MATCHER_EXCUSED)
        excuse(pair, (Span){fmin(common_before, common), common});
    else if (pair->was_excused)
        begin_after_excuse(pair);
}

bool pair_pass(Pair *pair, SkoroSide side, double time, const double *values)
{
    const Run *run = pair->runs[side];
    if (!run || run->has_ended || runs_first_row(run))
        return false;
    take_row(pair, side, time + pair->shifts[side], values);
    return true;
}

/* Otherwise, whichever side came to a hole first would discard rows that the other has yet to be
 * compared with. */
static bool may_end_line(const Pair *pair, SkoroSide side, double blank)
{
    double end = fmin(pair->progress.lines[side].span.until, blank), other = pair->reached[!side];
    const double *theirs = runs_first_row(pair->runs[!side]);
    bool other_stands = !has_line(pair, !side) || (theirs && isnan(theirs[1]));
    return !has_line(pair, side) || is_exhausted(pair, !side) || other > end + pair->setup.slack ||
           (other_stands && other >= end);
}

/* Infinite if the side has nothing that may go. */
static double next_time(const Pair *pair, SkoroSide side)
{
    const double *row = runs_first_row(pair->runs[side]);
    if (!row)
        return INFINITY;
    double time = row[0] + pair->shifts[side];
    return !isnan(row[1]) ? time : may_end_line(pair, side, time) ? -DBL_MAX : INFINITY;
}

bool pair_flow(Pair *pair)
{
    for (;;) {
        double times[2] = {next_time(pair, 0), next_time(pair, 1)};
        SkoroSide side = times[1] < times[0];
        if (isinf(times[side]))
            break;
        const double *row = runs_first_row(pair->runs[side]);
        if (isnan(row[1])) {
            end_line(pair, side);
            pair->reached[side] = row[0] + pair->shifts[side];
        } else {
            take_row(pair, side, times[side], row + 1);
        }
        runs_release(pair->setup.runs, side);
    }
    return pair->runs[0]->has_ended && pair->runs[1]->has_ended && !runs_first_row(pair->runs[0]) &&
           !runs_first_row(pair->runs[1]);
}

void pair_settle(Pair *pair)
{
    pair_book(pair);
    tell_stretch(pair);
    Account *account = pair->runs[SKORO_SYSTEM]->account;
    double beyond = account_pending(account).until + pair->shifts[SKORO_SYSTEM] -
                    pair_common_time(&pair->progress);
    Lack lack = lack_of(pair, true);
    if (matcher_progress(pair->setup.matcher)->has_verdict && is_within_slack(pair, beyond) &&
        pair->unproved_until < pair_common_time(&pair->progress) &&
        !run_has_losses(pair->runs[SKORO_SYSTEM]))
        account_accept_rest(account);
    else
        account_lose(account, INFINITY, lack);
    if (!is_free_end(pair,
                     system_extent(pair).until - pair->progress.lines[SKORO_REFERENCE].span.until))
        write_off_last_slack(pair, lack);
}

const PairProgress *pair_progress(const Pair *pair)
{
    return &pair->progress;
}
