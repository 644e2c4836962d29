#include "pair.h"

#include "adapters/base/memory.h"
#include "booking.h"

/* A line across lost samples can force a match a slack off, and that can kill it a slack later. */
static const double SLACKS_OF_DOUBT = 2;

struct Pair {
    PairSetup setup;
    PairProgress progress;
    Booking *booking;
    Budget budget;
    uint64_t work; /* of the matcher, when the budget was last charged */
    bool is_hurried;
    double told_until; /* of the stretch in hand, or NaN */
    double next_piece;
    double bridged_until; /* the end of the last line across lost samples that was compared */
    double excused_at;    /* where such a line last killed a match of these lines, or NaN */
    bool was_excused;     /* the last row */
    SkoroSide doubtful_side;
    double partnered_from[2]; /* the other side's prelude has what an earlier row needs */
};

Pair *pair_create(const PairSetup *setup)
{
    Pair *pair = allocate(1, sizeof *pair);
    *pair = (Pair){.setup = *setup, .progress.lines = {{.span = {NAN, NAN}}, {.span = {NAN, NAN}}}};
    pair->booking = booking_create(&pair->progress, setup->matcher, setup->slack);
    pair->budget = budget_of(setup->grants, FULL_BUDGET);
    return pair;
}

void pair_destroy(Pair *pair)
{
    booking_destroy(pair->booking);
    free(pair);
}

static double first_partnered(const Pair *pair, SkoroSide side)
{
    const PairProgress *progress = &pair->progress;
    const Prelude *prelude = &progress->runs[!side]->prelude;
    return prelude->points == 0 ? -INFINITY
                                : prelude->heard.until + progress->shifts[!side] -
                                      pair->setup.slack - run_step_allowance(progress->runs[side]);
}

void pair_open(Pair *pair)
{
    PairProgress *progress = &pair->progress;
    for (SkoroSide side = 0; side < 2; side++) {
        progress->runs[side] = runs_front(pair->setup.runs, side);
        progress->shifts[side] = progress->runs[side]->epoch - progress->runs[0]->epoch;
        progress->reached[side] = NAN;
        progress->lines[side] = (Line){{NAN, NAN}, 0};
    }
    for (SkoroSide side = 0; side < 2; side++)
        pair->partnered_from[side] = first_partnered(pair, side);
    progress->opened++;
    progress->is_open = true;
    progress->has_overlapped = progress->has_compared = pair->was_excused = false;
    booking_begin_pair(pair->booking);
    pair->told_until = pair->excused_at = NAN;
    pair->next_piece = pair->bridged_until = -INFINITY;
    matcher_begin_run(pair->setup.matcher, progress->runs[0]->epoch);
}

void pair_close(Pair *pair)
{
    pair->progress.is_open = false;
    pair->progress.runs[0] = pair->progress.runs[1] = NULL;
}

bool pair_has_bridges(const Pair *pair)
{
    return !isnan(pair_next_bridge(&pair->progress, 0).from) ||
           !isnan(pair_next_bridge(&pair->progress, 1).from);
}

static void book_bridges(Pair *pair, double common)
{
    for (SkoroSide side = 0; side < 2; side++) {
        for (Span span; (span = pair_next_bridge(&pair->progress, side)).until <= common;
             runs_release_bridge(pair->setup.runs, side)) {
            pair->bridged_until = fmax(pair->bridged_until, span.until);
            pair->doubtful_side = side;
            booking_pass_bridge(pair->booking, side, span);
        }
    }
}

void pair_book(Pair *pair)
{
    PairProgress *progress = &pair->progress;
    if (!progress->is_open)
        return;
    Span both = pair_overlap(progress);
    progress->has_overlapped |= both.from - both.until <= pair->setup.slack * (1 + 1e-9);
    booking_update(pair->booking);
    if (matcher_progress(pair->setup.matcher)->has_verdict) {
        progress->has_compared = true;
        book_bridges(pair, both.until);
    }
}

static void tell_stretch(Pair *pair)
{
    Span both = pair_overlap(&pair->progress);
    if (pair->setup.compared && matcher_progress(pair->setup.matcher)->has_verdict &&
        !(both.until <= pair->told_until)) {
        /* Pieces share enough that a retiming across their border is still seen. */
        both.from = fmax(both.from, pair->told_until - 4 * pair->setup.slack);
        pair->setup.compared(pair->setup.context, both);
        pair->told_until = both.until;
    }
}

/* Unless it `breaks`, the side's rows go on, and only are not needed. */
static void end_line(Pair *pair, SkoroSide side, bool breaks)
{
    if (!pair_has_line(&pair->progress, side))
        return;
    pair_book(pair);
    booking_end_line(pair->booking, side);
    tell_stretch(pair);
    matcher_forget(pair->setup.matcher, side, breaks);
    pair->progress.lines[side] = (Line){{NAN, NAN}, 0};
    pair->told_until = pair->excused_at = NAN;
    pair->next_piece = -INFINITY;
}

static Doubt doubt_from_passed_bridge(const Pair *pair)
{
    double slack = pair->setup.slack;
    if (!(pair_common_time(&pair->progress) <= pair->bridged_until + SLACKS_OF_DOUBT * slack))
        return DOUBT_NONE;
    /* The next match must begin within a slack, and that ran out among the lost samples. */
    bool has_barred_start = !matcher_progress(pair->setup.matcher)->conforms &&
                            pair->excused_at + slack <= pair->bridged_until;
    return has_barred_start ? DOUBT_WITHIN : DOUBT_NEAR;
}

/* Whether a line across lost samples lies near enough to kill the match, if this row does. */
static Doubt doubt_about(Pair *pair, SkoroSide side, double time)
{
    if (pair_has_bridges(pair))
        pair_book(pair);
    else if (pair->bridged_until == -INFINITY)
        return DOUBT_NONE;
    Doubt doubt = doubt_from_passed_bridge(pair);
    for (SkoroSide own = 0; own < 2; own++) {
        double beyond = fmin(time, pair->progress.lines[!side].span.until) -
                        pair_next_bridge(&pair->progress, own).from;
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
    pair->next_piece =
        fmax(pair->told_until, pair_overlap(&pair->progress).from) + pair->setup.longest_stretch;
}

static void excuse(Pair *pair, Span step)
{
    pair_book(pair);
    booking_excuse(pair->booking, step);
    pair->excused_at = step.until;
    pair->setup.lose(pair->setup.context, pair->doubtful_side, PAIR_EXCUSED,
                     step.until - pair->progress.shifts[pair->doubtful_side]);
}

static void charge_row(Pair *pair)
{
    if (!pair->setup.grants)
        return;
    uint64_t work = matcher_work(pair->setup.matcher);
    budget_spend(&pair->budget, WORK_PER_ROW + (int64_t)(work - pair->work));
    pair->work = work;
}

/* Whether the other side's condition may be keeping its rows out. */
static bool faces_exclusion(const PairProgress *progress, SkoroSide side)
{
    return !pair_has_line(progress, !side) && progress->runs[!side]->has_condition &&
           !pair_is_exhausted(progress, !side);
}

static void take_row(Pair *pair, SkoroSide side, double time, const double *values)
{
    enum { ROWS_KEPT_IN_VAIN = 64 };
    PairProgress *progress = &pair->progress;
    Line *line = &progress->lines[side];
    /* What lies more than a slack beyond the other side's end can decide nothing. */
    if (pair_is_exhausted(progress, !side) &&
        !(line->span.until <= progress->reached[!side] + pair->setup.slack) &&
        (pair_has_line(progress, side) || !pair_has_line(progress, !side))) {
        progress->reached[side] = time;
        return;
    }
    if (faces_exclusion(progress, side) && line->rows >= ROWS_KEPT_IN_VAIN &&
        time < progress->reached[!side] - pair->setup.slack)
        end_line(pair, side, false);

    if (time < pair->partnered_from[side])
        pair->setup.lose(pair->setup.context, !side, PAIR_UNHEARD,
                         progress->runs[!side]->prelude.heard.until);
    Doubt doubt = doubt_about(pair, side, time);
    double common_before = pair_common_time(progress);
    MatcherResult result = matcher_push(pair->setup.matcher, side, time, values, doubt);
    charge_row(pair);
    progress->reached[side] = time;
    if (result == MATCHER_FULL) {
        end_line(pair, side, true);
        pair->setup.lose(pair->setup.context, side, PAIR_OVERRUN, time - progress->shifts[side]);
        return;
    }
    if (line->rows++ == 0) {
        line->span.from = time;
        booking_begin_line(pair->booking, side, time);
    }
    progress->steps += line->span.until < progress->lines[!side].span.until;
    line->span.until = time;
    double common = pair_common_time(progress);
    if (common > pair->next_piece)
        cut_piece(pair);
    if (result == MATCHER_EXCUSED)
        excuse(pair, (Span){fmin(common_before, common), common});
    else if (pair->was_excused)
        booking_resume(pair->booking);
    pair->was_excused = result == MATCHER_EXCUSED;
}

static bool is_held(const Pair *pair, SkoroSide side, double time)
{
    const PairProgress *progress = &pair->progress;
    /* Until it is known to be needed, so that the matcher can forget all before it. */
    if (faces_exclusion(progress, side) && !runs_first_row(progress->runs[!side]) &&
        time >= progress->reached[!side] - pair->setup.slack)
        return true;
    double needed = progress->reached[SKORO_SYSTEM] + pair->setup.slack;
    return progress->holds_reference && side == SKORO_REFERENCE &&
           (isnan(needed) || progress->reached[SKORO_REFERENCE] > needed) &&
           !pair_is_exhausted(progress, SKORO_SYSTEM);
}

bool pair_pass(Pair *pair, SkoroSide side, double time, const double *values)
{
    const Run *run = pair->progress.runs[side];
    budget_grant_row(&pair->budget);
    time += pair->progress.shifts[side];
    if (!run || run->has_ended || runs_first_row(run) || is_held(pair, side, time) ||
        pair->progress.is_behind || !budget_is_left(&pair->budget))
        return false;
    take_row(pair, side, time, values);
    return true;
}

/* Otherwise, whichever side came to a hole first would discard rows that the other has yet to be
 * compared with. */
static bool may_end_line(const Pair *pair, SkoroSide side, double blank)
{
    const PairProgress *progress = &pair->progress;
    double end = fmin(progress->lines[side].span.until, blank), other = progress->reached[!side];
    const double *theirs = runs_first_row(progress->runs[!side]);
    bool other_stands = !pair_has_line(progress, !side) || (theirs && isnan(theirs[1]));
    return !pair_has_line(progress, side) || pair_is_exhausted(progress, !side) ||
           other > end + pair->setup.slack || (other_stands && other >= end);
}

/* Infinite if the side has nothing that may go. */
static double next_time(const Pair *pair, SkoroSide side)
{
    const double *row = runs_first_row(pair->progress.runs[side]);
    if (!row)
        return INFINITY;
    double time = row[0] + pair->progress.shifts[side];
    if (isnan(row[1]))
        return may_end_line(pair, side, time) ? -DBL_MAX : INFINITY;
    return is_held(pair, side, time) ? INFINITY : time;
}

/* Drops up to `most` of the rows that wait in the side's run, unchecked. */
static void give_up_rows(Pair *pair, SkoroSide side, size_t most)
{
    PairProgress *progress = &pair->progress;
    const double *row = runs_first_row(progress->runs[side]);
    if (!row)
        return;
    end_line(pair, side, true);
    for (; row && most-- > 0; row = runs_first_row(progress->runs[side])) {
        progress->reached[side] = row[0] + progress->shifts[side];
        runs_release(pair->setup.runs, side);
    }
    pair->setup.lose(pair->setup.context, side, PAIR_OVERRUN,
                     progress->reached[side] - progress->shifts[side]);
}

bool pair_flow(Pair *pair)
{
    PairProgress *progress = &pair->progress;
    for (;;) {
        double times[2] = {next_time(pair, 0), next_time(pair, 1)};
        SkoroSide side = times[1] < times[0];
        progress->is_behind = !isinf(times[side]) && !budget_is_left(&pair->budget);
        if (isinf(times[side]) || progress->is_behind)
            break;
        const double *row = runs_first_row(progress->runs[side]);
        if (isnan(row[1])) {
            end_line(pair, side, true);
            progress->reached[side] = row[0] + progress->shifts[side];
        } else {
            take_row(pair, side, times[side], row + 1);
        }
        runs_release(pair->setup.runs, side);
    }
    if (progress->is_behind && pair->is_hurried) {
        give_up_rows(pair, SKORO_REFERENCE, SIZE_MAX);
        give_up_rows(pair, SKORO_SYSTEM, SIZE_MAX);
        progress->is_behind = false;
    }
    return progress->runs[0]->has_ended && progress->runs[1]->has_ended &&
           !runs_first_row(progress->runs[0]) && !runs_first_row(progress->runs[1]);
}

void pair_hold_reference(Pair *pair, bool holds)
{
    pair->progress.holds_reference = holds;
}

void pair_limit_held_reference(Pair *pair, size_t most)
{
    if (pair->progress.is_open && runs_held(pair->setup.runs, SKORO_REFERENCE) >= most)
        give_up_rows(pair, SKORO_REFERENCE, (most + 1) / 2);
}

void pair_hurry(Pair *pair)
{
    pair->budget = budget_of(pair->setup.grants, LAST_BUDGET);
    pair->is_hurried = true;
}

void pair_settle(Pair *pair)
{
    pair_book(pair);
    tell_stretch(pair);
    booking_settle(pair->booking);
}

void pair_memo(Pair *pair, Memo *memo)
{
    memo_flag(memo, &pair->progress.has_overlapped);
    memo_flag(memo, &pair->progress.has_compared);
}

const Shades *pair_shades(const Pair *pair)
{
    return booking_shades(pair->booking);
}

const PairProgress *pair_progress(const Pair *pair)
{
    return &pair->progress;
}
