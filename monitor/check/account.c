#include "account.h"

#include "adapters/base/memory.h"

enum { MOST_STATED = 8 };

/* Times that are shifted to and fro are not exact. */
static const double ROUNDING = 1e-9;

struct Account {
    Balance *balance;
    Span bounds;
    double first;  /* where the stream began, or its condition last kept it out */
    double seen;   /* how far the stream has got */
    double booked; /* what lies before is no longer pending */
    bool is_set_back;
    Coverage coverage;
    LostTime lost;
    Names stated;
    unsigned reasons; /* a bit for each that has been stated */
};

Account *account_create(Balance *balance)
{
    Account *account = allocate(1, sizeof *account);
    account->balance = balance;
    return account;
}

void account_destroy(Account *account)
{
    names_free(&account->stated);
    free(account);
}

void account_open(Account *account, Span bounds, double first)
{
    account->bounds = bounds;
    account->first = account->seen = first;
    account->booked = span_clip(bounds, first);
}

static void add_to(Coverage *coverage, Coverage change)
{
    coverage->compared += change.compared;
    coverage->excluded += change.excluded;
    coverage->lost += change.lost;
    coverage->pending += change.pending;
}

static void enter(Account *account, Coverage change)
{
    add_to(&account->balance->coverage, change);
    add_to(&account->coverage, change);
}

static double within_bounds(const Account *account, double from, double until)
{
    return span_clip(account->bounds, until) - span_clip(account->bounds, from);
}

void account_receive(Account *account, double time)
{
    if (!(time > account->seen))
        return;
    double wanted = within_bounds(account, account->seen, time);
    enter(account, (Coverage){.excluded = time - account->seen - wanted, .pending = wanted});
    account->seen = time;
}

void account_receive_earlier(Account *account, double from, double until)
{
    double wanted = within_bounds(account, from, until);
    bool is_in_time = account->booked <= span_clip(account->bounds, until);
    enter(account, (Coverage){.excluded = until - from - wanted,
                              .lost = is_in_time ? 0 : wanted,
                              .pending = is_in_time ? wanted : 0});
    account->first = account->first > until ? account->first : from;
    if (is_in_time)
        account->booked = span_clip(account->bounds, from);
    else
        lost_time_add(&account->lost,
                      (Span){span_clip(account->bounds, from), span_clip(account->bounds, until)},
                      LACK_SIGNAL);
}

void account_set_back(Account *account, double from, double until)
{
    double wanted = within_bounds(account, from, account->seen);
    enter(account, (Coverage){.excluded = wanted - (account->seen - from),
                              .pending = -fmin(wanted, account->coverage.pending)});
    account->seen = fmin(from, until);
    account->is_set_back = true;
}

void account_resume(Account *account, double time)
{
    if (account->is_set_back)
        account->booked = fmin(account->booked, time);
    account->is_set_back = false;
}

/* Returns the seconds that were pending before `until`. */
static double book_until(Account *account, double until)
{
    double seconds = fmin(until - account->booked, account->coverage.pending);
    account->booked = until;
    return seconds;
}

void account_compare(Account *account, double until)
{
    if (!(until > account->booked))
        return;
    double seconds = book_until(account, until);
    enter(account, (Coverage){.compared = seconds, .pending = -seconds});
    account->balance->is_comparing = account->balance->has_compared_lately = true;
}

Span account_lose(Account *account, double until, Lack lack)
{
    Span span = {account->booked, fmin(until, account_pending(account).until)};
    if (!(span.until - span.from > ROUNDING))
        return span;
    double seconds = book_until(account, span.until);
    enter(account, (Coverage){.lost = seconds, .pending = -seconds});
    lost_time_add(&account->lost, span, lack);
    account->balance->is_comparing = false;
    return span;
}

Span account_exclude(Account *account, double until)
{
    Span span = {account->booked, fmin(until, account_pending(account).until)};
    if (!(span.until > span.from))
        return span;
    double seconds = book_until(account, span.until);
    enter(account, (Coverage){.excluded = seconds, .pending = -seconds});
    account->first = span.until;
    account->balance->waived += seconds;
    account->balance->is_comparing = false;
    return span;
}

void account_skip(Account *account, double seconds)
{
    enter(account, (Coverage){.excluded = seconds});
    account->balance->is_comparing = false;
}

void account_accept_rest(Account *account)
{
    double seconds = account->coverage.pending;
    enter(account, (Coverage){.compared = seconds, .pending = -seconds});
    account->booked = account_pending(account).until;
}

Span account_write_off(Account *account, Span span, Lack lack)
{
    span = (Span){fmax(span.from, span_clip(account->bounds, account->first)),
                  fmin(span.until, account->booked)};
    double seconds = fmin(lost_time_add(&account->lost, span, lack), account->coverage.compared);
    enter(account, (Coverage){.compared = -seconds, .lost = seconds});
    return span;
}

void account_state_loss(Account *account, Reason reason, const char *message)
{
    account->reasons |= 1U << reason;
    if (account->stated.count < MOST_STATED)
        names_add(&account->stated, text_of(message));
}

bool account_has_stated(const Account *account, Reason reason)
{
    return account->reasons >> reason & 1U;
}

const Names *account_losses(const Account *account)
{
    return &account->stated;
}

Span account_pending(const Account *account)
{
    return (Span){account->booked, span_clip(account->bounds, account->seen)};
}

Coverage account_coverage(const Account *account)
{
    return account->coverage;
}

const LostTime *account_lost_time(const Account *account)
{
    return &account->lost;
}

void account_memo(Account *account, Memo *memo)
{
    LostTime *lost = &account->lost;
    memo_real(memo, &account->coverage.lost);
    lost->count = memo_index(memo, lost->count, MOST_LOST_STRETCHES + 1);
    for (LostStretch *item = lost->items; item < lost->items + lost->count; item++) {
        memo_real(memo, &item->from);
        memo_real(memo, &item->until);
        item->lack = (Lack)memo_index(memo, item->lack, LACKS);
    }
    memo_names(memo, &account->stated);
    account->reasons = (unsigned)memo_index(memo, account->reasons, 1U << REASONS);
}
