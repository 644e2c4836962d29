#include "ledger.h"

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"

enum { MARKS_IN_PATIENCE = 64 };
enum { MARK_AT, MARK_RECEIVED, MARK_WIDTH };

/* Sums of many steps are not exact. */
static const double ROUNDING = 1e-9;

static const unsigned LOSS_REASONS =
    1U << REASON_GAP | 1U << REASON_BAD_DATA | 1U << REASON_OVERRUN;

/* A side's last loss, and the totals when the comparison had passed it. */
typedef struct {
    Position end;
    double seconds_then; /* NaN until it has */
    uint64_t steps_then;
} LastLoss;

struct Ledger {
    Balance balance;
    Coverage inherited; /* from a memo, less what was in the balance then */
    Policy policy;
    Blindness *alarms;
    LastLoss last_losses[2];
    double patience;
    double now, compared_at, arrivals_since;
    RowQueue marks; /* how much had been received, by moments since which some of it has waited */
};

Ledger *ledger_create(const Policy *policy, double patience, Blindness *alarms)
{
    Ledger *ledger = allocate(1, sizeof *ledger);
    *ledger = (Ledger){.policy = *policy,
                       .alarms = alarms,
                       .patience = patience,
                       .now = NAN,
                       .compared_at = NAN,
                       .arrivals_since = NAN,
                       .marks = {.width = MARK_WIDTH, .limit = (size_t)2 * MARKS_IN_PATIENCE}};
    return ledger;
}

void ledger_destroy(Ledger *ledger)
{
    queue_free(&ledger->marks);
    free(ledger);
}

Account *ledger_add_account(Ledger *ledger)
{
    return account_create(&ledger->balance);
}

static bool is_raised(const Ledger *ledger, const Loss *loss)
{
    return blindness_is_raised(ledger->alarms, loss->side, loss->reason);
}

bool ledger_needs_message(const Ledger *ledger, const Account *account, const Loss *loss)
{
    return (loss->is_grave && !is_raised(ledger, loss)) ||
           (account && !account_has_stated(account, loss->reason));
}

void ledger_lose(Ledger *ledger, Account *account, const Loss *loss)
{
    if (account && loss->message[0] != '\0')
        account_state_loss(account, loss->reason, loss->message);
    if (!loss->is_grave && !is_raised(ledger, loss))
        return;
    LastLoss *last = &ledger->last_losses[loss->side];
    if (loss->end.run >= last->end.run)
        last->end = loss->end;
    last->seconds_then = NAN;
    blindness_raise(ledger->alarms, loss->side, loss->reason, loss->signal, loss->noticed_at,
                    loss->message);
}

bool ledger_has_open_loss(const Ledger *ledger)
{
    return blindness_active_on_either(ledger->alarms) & LOSS_REASONS;
}

void ledger_heal(Ledger *ledger, SkoroSide side, Position position, double at, uint64_t steps)
{
    LastLoss *last = &ledger->last_losses[side];
    double seconds = ledger->balance.coverage.compared;
    if (isnan(last->seconds_then)) {
        if (position.run < last->end.run ||
            (position.run == last->end.run && !(position.time >= last->end.time)))
            return;
        last->seconds_then = seconds;
        last->steps_then = steps;
    }
    if (seconds == last->seconds_then ||
        !policy_is_met(&ledger->policy, seconds - last->seconds_then, steps - last->steps_then))
        return;
    for (Reason reason = 0; reason < REASONS; reason++) {
        if (LOSS_REASONS >> reason & 1U)
            blindness_clear(ledger->alarms, side, reason, at,
                            "its samples are being compared again");
    }
}

static double booked_total(const Ledger *ledger)
{
    return ledger->balance.coverage.compared + ledger->balance.coverage.lost +
           ledger->balance.waived;
}

static bool has_caught_up(const Ledger *ledger, double received)
{
    received = fmin(received, booked_total(ledger) + ledger->balance.coverage.pending);
    return received - booked_total(ledger) <= ledger->policy.slack + ROUNDING * (1 + received);
}

void ledger_tend(Ledger *ledger, double now, double doubting_since)
{
    if (ledger->balance.has_compared_lately)
        ledger->compared_at = isnan(ledger->now) ? now : ledger->now;
    ledger->balance.has_compared_lately = false;
    double since = fmin(now, ledger->arrivals_since);
    ledger->arrivals_since = fmin(now, doubting_since);
    ledger->now = now;
    RowQueue *marks = &ledger->marks;
    /* Of the marks that are overdue, the last says it for all. */
    while (marks->count > 0 &&
           (has_caught_up(ledger, queue_at(marks, 0)[MARK_RECEIVED]) ||
            (marks->count > 1 && now - queue_at(marks, 1)[MARK_AT] > ledger->patience)))
        queue_pop(marks);
    double received = booked_total(ledger) + ledger->balance.coverage.pending;
    if (has_caught_up(ledger, received))
        return;
    double *mark = marks->count > 0 ? queue_at(marks, marks->count - 1) : NULL;
    if (!mark || since - mark[MARK_AT] > ledger->patience / MARKS_IN_PATIENCE) {
        mark = queue_push(marks);
        if (mark)
            mark[MARK_AT] = since;
    }
    if (mark)
        mark[MARK_RECEIVED] = received;
}

Coverage ledger_coverage(const Ledger *ledger)
{
    const Coverage *own = &ledger->balance.coverage, *inherited = &ledger->inherited;
    return (Coverage){own->compared + inherited->compared, own->excluded + inherited->excluded,
                      own->lost + inherited->lost, fmax(0, own->pending)};
}

double ledger_wait(const Ledger *ledger)
{
    return ledger->marks.count > 0 ? ledger->now - queue_at(&ledger->marks, 0)[MARK_AT] : 0;
}

bool ledger_is_up_to_date(const Ledger *ledger, double recently, double patience)
{
    return ledger->balance.is_comparing && ledger_wait(ledger) <= patience &&
           (ledger->balance.has_compared_lately || ledger->now - ledger->compared_at <= recently);
}

void ledger_memo(Ledger *ledger, uint64_t steps, Memo *memo)
{
    Coverage all = ledger_coverage(ledger), own = ledger->balance.coverage;
    memo_real(memo, &all.compared);
    memo_real(memo, &all.excluded);
    memo_real(memo, &all.lost);
    for (LastLoss *last = ledger->last_losses; last < ledger->last_losses + 2; last++) {
        memo_count(memo, &last->end.run);
        memo_real(memo, &last->end.time);
        double seconds = own.compared - last->seconds_then;
        uint64_t since = isnan(seconds) ? 0 : steps - last->steps_then;
        memo_real(memo, &seconds);
        memo_count(memo, &since);
        if (memo_is_read(memo))
            *last = (LastLoss){last->end, own.compared - seconds, steps - since};
    }
    if (memo_is_read(memo))
        ledger->inherited = (Coverage){all.compared - own.compared, all.excluded - own.excluded,
                                       all.lost - own.lost, 0};
}
