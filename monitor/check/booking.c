#include "booking.h"

#include "adapters/base/memory.h"
#include "conditions.h"

/* Times that are shifted to and fro are not exact. */
static const double ROUNDING = 1e-9;

struct Booking {
    const PairProgress *progress;
    const Matcher *matcher;
    double slack;
    double unproved_until; /* a match that begins in mid-run may leave out all before this */
    double longest_bridge;
    Shades shades;
};

Booking *booking_create(const PairProgress *progress, const Matcher *matcher, double slack)
{
    return duplicate(&(Booking){progress, matcher, slack, -INFINITY, 0, {0}}, 1, sizeof(Booking));
}

void booking_destroy(Booking *booking)
{
    shades_free(&booking->shades);
    free(booking);
}

void booking_begin_pair(Booking *booking)
{
    booking->unproved_until = -INFINITY;
    booking->longest_bridge = 0;
    shades_free(&booking->shades);
}

static Account *account_of(const Booking *booking)
{
    return booking->progress->runs[SKORO_SYSTEM]->account;
}

/* In the system's own time, and no further than its rows have been taken; or NaN. */
static double bookable(const Booking *booking, double until)
{
    double reached = booking->progress->reached[SKORO_SYSTEM];
    return isnan(until + reached) ? NAN
                                  : fmin(until, reached) - booking->progress->shifts[SKORO_SYSTEM];
}

static Span system_extent(const Booking *booking)
{
    return span_shifted(run_extent(booking->progress->runs[SKORO_SYSTEM]),
                        booking->progress->shifts[SKORO_SYSTEM]);
}

static bool is_within_slack(const Booking *booking, double seconds)
{
    return seconds <= booking->slack * (1 + 1e-9) + 1e-9;
}

/* Whether a line of the reference, past which the system has `surplus` more, ends its run. */
static bool is_free_end(const Booking *booking, double surplus)
{
    return is_within_slack(booking, surplus) &&
           !run_has_losses(booking->progress->runs[SKORO_REFERENCE]);
}

/* How far the system goes on beyond the reference, at the start or the end of their runs. */
static double system_surplus(const Booking *booking, bool is_at_end)
{
    Span reference = run_extent(booking->progress->runs[SKORO_REFERENCE]),
         system = system_extent(booking);
    return is_at_end ? system.until - reference.until : reference.from - system.from;
}

/* Why there is a stretch without two lines, before the present ones or after the last. */
static Lack lack_of(const Booking *booking, bool is_at_end)
{
    const PairProgress *progress = booking->progress;
    if ((is_at_end || !progress->has_compared) &&
        !is_within_slack(booking, system_surplus(booking, is_at_end)))
        return LACK_REFERENCE;
    if (run_has_losses(progress->runs[0]) || run_has_losses(progress->runs[1]))
        return LACK_SAMPLES;
    bool is_too_short = is_at_end && !progress->has_compared && pair_has_line(progress, 0) &&
                        pair_has_line(progress, 1);
    if (!is_too_short)
        return LACK_SIGNAL;
    return system_surplus(booking, false) + system_surplus(booking, true) > 0 ? LACK_REFERENCE
                                                                              : LACK_SYSTEM;
}

/* The span is in the system's own time. */
static void shade(Booking *booking, Span span, bool is_lost)
{
    shades_add(&booking->shades,
               (Shade){span_shifted(span, booking->progress->shifts[SKORO_SYSTEM]), is_lost});
}

/* What is pending before `until`, in the system's own time, will not be compared. */
static void give_up(Booking *booking, double until, bool is_at_end)
{
    Account *account = account_of(booking);
    double shift = booking->progress->shifts[SKORO_SYSTEM];
    until = isnan(until) ? until : fmin(until, account_pending(account).until);
    for (double from = account_pending(account).from; from < until;) {
        Span excluded = span_shifted(conditions_first_excluded(booking->progress, booking->slack,
                                                               (Span){from + shift, until + shift}),
                                     -shift);
        shade(booking,
              account_lose(account, fmin(excluded.from, until), lack_of(booking, is_at_end)), true);
        if (isfinite(excluded.from))
            shade(booking, account_exclude(account, fmin(excluded.until, until)), false);
        from = fmax(excluded.until, from) + ROUNDING * (1 + 1e-5 * fabs(from));
    }
}

static void lose_until(Booking *booking, double until, bool is_at_end)
{
    /* Unless what follows is booked now, it can wait to hear whether it is wanted. */
    double known = conditions_known_until(booking->progress, booking->slack);
    bool may_wait = !matcher_progress(booking->matcher)->has_verdict && known < until;
    give_up(booking, bookable(booking, may_wait ? known : until), is_at_end);
}

static bool is_excluded(const Booking *booking, double time)
{
    return conditions_exclude(booking->progress, booking->slack, time);
}

static void write_off(Booking *booking, Span span, Lack lack)
{
    span = span_shifted(span, -booking->progress->shifts[SKORO_SYSTEM]);
    shade(booking, account_write_off(account_of(booking), span, lack), true);
}

void booking_update(Booking *booking)
{
    const PairProgress *progress = booking->progress;
    Account *account = account_of(booking);
    account_receive(account, progress->runs[SKORO_SYSTEM]->heard.until);
    double slack = booking->slack * (1 + 1e-9), shift = progress->shifts[SKORO_SYSTEM];
    bool has_verdict = matcher_progress(booking->matcher)->has_verdict;
    Span both = pair_overlap(progress);
    /* A match has free ends, so one slack at either end of a run needs no counterpart. */
    bool is_free_start = !progress->has_compared && account_coverage(account).lost == 0 &&
                         both.from - shift - account_pending(account).from <= slack;
    if (!is_free_start)
        lose_until(booking, both.from, false);
    if (has_verdict) {
        lose_until(booking, fmin(booking->unproved_until, both.until), false);
        account_compare(account, bookable(booking, both.until));
    }
    for (SkoroSide side = 0; side < 2; side++) {
        double reached = progress->reached[side];
        if (!pair_has_line(progress, side) &&
            (progress->has_overlapped || reached - shift - account_pending(account).from > slack))
            lose_until(booking, reached, false);
    }
    if (pair_is_exhausted(progress, SKORO_REFERENCE) &&
        !(progress->reached[SKORO_SYSTEM] <= progress->reached[SKORO_REFERENCE] + slack) &&
        (has_verdict || !(both.from - both.until <= slack)))
        lose_until(booking, INFINITY, true);
}

void booking_begin_line(Booking *booking, SkoroSide side, double time)
{
    if (side == SKORO_SYSTEM)
        account_resume(account_of(booking), time - booking->progress->shifts[side]);
    else if (!is_free_end(booking, time - system_extent(booking).from) &&
             !is_excluded(booking, time))
        booking->unproved_until = time + booking->slack;
}

/* The system's last slack may belong with what the reference has not sent. */
static void write_off_last_slack(Booking *booking, Lack lack)
{
    if (!pair_has_line(booking->progress, SKORO_REFERENCE))
        return;
    double end = booking->progress->lines[SKORO_REFERENCE].span.until;
    if (!is_excluded(booking, end))
        write_off(booking, (Span){end - booking->slack, INFINITY}, lack);
}

void booking_end_line(Booking *booking, SkoroSide side)
{
    if (side == SKORO_REFERENCE)
        write_off_last_slack(booking, lack_of(booking, false));
}

void booking_pass_bridge(Booking *booking, SkoroSide side, Span bridge)
{
    booking->longest_bridge = fmax(booking->longest_bridge, bridge.until - bridge.from);
    /* A loss within `max_gap` is not stated. */
    if (run_has_losses(booking->progress->runs[side]))
        write_off(booking, bridge, LACK_SAMPLES);
}

/* Infinite before a match has begun. */
static double match_since(const Booking *booking)
{
    return skoro_monitor_span(matcher_monitor(booking->matcher)).since;
}

void booking_excuse(Booking *booking, Span step)
{
    /* What killed it is up to a slack back, and may have begun among the lost samples, or in the
     * match's free start. */
    double from = step.from - booking->slack - booking->longest_bridge,
           since = match_since(booking);
    if (from < since + booking->slack)
        from = fmin(from, since - booking->slack);
    booking->unproved_until = step.until + booking->slack;
    write_off(booking, (Span){from, booking->unproved_until}, LACK_SAMPLES);
}

void booking_resume(Booking *booking)
{
    double since = match_since(booking);
    if (isfinite(since))
        booking->unproved_until = fmax(booking->unproved_until, since + booking->slack);
}

void booking_settle(Booking *booking)
{
    double common = pair_common_time(booking->progress), end = system_extent(booking).until;
    Lack lack = lack_of(booking, true);
    bool is_whole = is_within_slack(booking, -system_surplus(booking, true)) &&
                    !run_has_losses(booking->progress->runs[SKORO_SYSTEM]);
    if (is_whole && matcher_progress(booking->matcher)->has_verdict &&
        is_within_slack(booking, end - common) && booking->unproved_until < common)
        account_accept_rest(account_of(booking));
    else
        give_up(booking, INFINITY, true);
    if (!is_free_end(booking, end - booking->progress->lines[SKORO_REFERENCE].span.until))
        write_off_last_slack(booking, lack);
}

const Shades *booking_shades(const Booking *booking)
{
    return &booking->shades;
}
