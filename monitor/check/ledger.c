#include "ledger.h"

#include "adapters/base/memory.h"
#include "adapters/base/row_queue.h"

enum { MARKS_IN_PATIENCE = 64 };
enum { MARK_AT, MARK_RECEIVED, MARK_WIDTH };

/* Sums of many steps are not exact. */
static const double ROUNDING = 1e-9;

struct Ledger {
    Coverage total;
    double slack, patience;
    bool is_comparing, has_compared_lately;
    double now, compared_at, arrivals_since;
    RowQueue marks; /* how much had been received, by moments since which some of it has waited */
};

Ledger *ledger_create(double slack, double patience)
{
    Ledger *ledger = allocate(1, sizeof *ledger);
    *ledger = (Ledger){.slack = slack,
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

Account account_open(Span bounds, double first)
{
    return (Account){.bounds = bounds, .seen = first, .booked = span_clip(bounds, first)};
}

static void add_to(Coverage *coverage, Coverage change)
{
    coverage->compared += change.compared;
    coverage->excluded += change.excluded;
    coverage->lost += change.lost;
    coverage->pending += change.pending;
}

static void enter(Ledger *ledger, Account *account, Coverage change)
{
    add_to(&ledger->total, change);
    add_to(&account->coverage, change);
}

static double within_bounds(const Account *account, double from, double until)
{
    return span_clip(account->bounds, until) - span_clip(account->bounds, from);
}

void ledger_receive(Ledger *ledger, Account *account, double time)
{
    if (!(time > account->seen))
        return;
    double wanted = within_bounds(account, account->seen, time);
    enter(ledger, account,
          (Coverage){.excluded = time - account->seen - wanted, .pending = wanted});
    account->seen = time;
}

void ledger_receive_earlier(Ledger *ledger, Account *account, double from, double until)
{
    double wanted = within_bounds(account, from, until);
    bool is_in_time = account->booked <= span_clip(account->bounds, until);
    enter(ledger, account,
          (Coverage){.excluded = until - from - wanted,
                     .lost = is_in_time ? 0 : wanted,
                     .pending = is_in_time ? wanted : 0});
    account->booked = is_in_time ? span_clip(account->bounds, from) : account->booked;
}

void ledger_set_back(Ledger *ledger, Account *account, double from, double until)
{
    double wanted = within_bounds(account, from, account->seen);
    enter(ledger, account,
          (Coverage){.excluded = wanted - (account->seen - from),
                     .pending = -fmin(wanted, account->coverage.pending)});
    account->seen = fmin(from, until);
}

static void move(Ledger *ledger, Account *account, double seconds, Booking booking)
{
    bool is_compared = booking == BOOKED_COMPARED;
    enter(ledger, account,
          (Coverage){.compared = is_compared ? seconds : 0,
                     .lost = is_compared ? 0 : seconds,
                     .pending = -seconds});
}

void ledger_book(Ledger *ledger, Account *account, double until, Booking booking)
{
    if (!(until > account->booked))
        return;
    move(ledger, account, fmin(until - account->booked, account->coverage.pending), booking);
    account->booked = until;
    ledger->is_comparing = booking == BOOKED_COMPARED;
    ledger->has_compared_lately |= ledger->is_comparing;
}

void ledger_close(Ledger *ledger, Account *account, Booking booking)
{
    if (booking == BOOKED_LOST && account->coverage.pending > ROUNDING)
        ledger->is_comparing = false;
    move(ledger, account, account->coverage.pending, booking);
    account->booked = span_clip(account->bounds, account->seen);
}

void ledger_write_off(Ledger *ledger, Account *account, double seconds)
{
    seconds = fmin(seconds, account->coverage.compared);
    enter(ledger, account, (Coverage){.compared = -seconds, .lost = seconds});
}

static double booked_total(const Ledger *ledger)
{
    return ledger->total.compared + ledger->total.lost;
}

static bool has_caught_up(const Ledger *ledger, double received)
{
    received = fmin(received, booked_total(ledger) + ledger->total.pending);
    return received - booked_total(ledger) <= ledger->slack + ROUNDING * (1 + received);
}

void ledger_tend(Ledger *ledger, double now, double doubting_since)
{
    if (ledger->has_compared_lately)
        ledger->compared_at = isnan(ledger->now) ? now : ledger->now;
    ledger->has_compared_lately = false;
    double since = fmin(now, ledger->arrivals_since);
    ledger->arrivals_since = fmin(now, doubting_since);
    ledger->now = now;
    RowQueue *marks = &ledger->marks;
    /* Of the marks that are overdue, the last says it for all. */
    while (marks->count > 0 &&
           (has_caught_up(ledger, queue_at(marks, 0)[MARK_RECEIVED]) ||
            (marks->count > 1 && now - queue_at(marks, 1)[MARK_AT] > ledger->patience)))
        queue_pop(marks);
    double received = booked_total(ledger) + ledger->total.pending;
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
    Coverage coverage = ledger->total;
    coverage.pending = fmax(0, coverage.pending);
    return coverage;
}

double ledger_wait(const Ledger *ledger)
{
    return ledger->marks.count > 0 ? ledger->now - queue_at(&ledger->marks, 0)[MARK_AT] : 0;
}

bool ledger_is_up_to_date(const Ledger *ledger, double recently, double patience)
{
    return ledger->is_comparing && ledger_wait(ledger) <= patience &&
           (ledger->has_compared_lately || ledger->now - ledger->compared_at <= recently);
}
