/* What has become of each second of the system's stream: it is excluded by the user as it comes, or
 * else pending until it is booked as compared or as lost. A check's state is read from here. */
#ifndef SKORO_LEDGER_H
#define SKORO_LEDGER_H

#include "adapters/event.h"
#include "span.h"
#include <stdbool.h>

typedef enum { BOOKED_COMPARED, BOOKED_LOST } Booking;

/* One run's page. Times are the run's own. */
typedef struct {
    Span bounds;   /* what lies outside is excluded */
    double seen;   /* how far the stream has got */
    double booked; /* what lies before is no longer pending */
    Coverage coverage;
} Account;

typedef struct Ledger Ledger;

/* Ages up to `patience` are kept to a few percent. */
Ledger *ledger_create(double slack, double patience);
void ledger_destroy(Ledger *ledger);

Account account_open(Span bounds, double first);

/* The stream has got as far as `time`. */
void ledger_receive(Ledger *ledger, Account *account, double time);

/* A topic that trails shows that the run began at `from`, and not only at `until`. */
void ledger_receive_earlier(Ledger *ledger, Account *account, double from, double until);

/* Its clock was set back to `until`, and what it had stamped after `from` was never there. */
void ledger_set_back(Ledger *ledger, Account *account, double from, double until);

/* Books what is pending before `until`. */
void ledger_book(Ledger *ledger, Account *account, double until, Booking booking);

/* Books all that is pending. */
void ledger_close(Ledger *ledger, Account *account, Booking booking);

/* So much of what was compared turns out to prove nothing. */
void ledger_write_off(Ledger *ledger, Account *account, double seconds);

/* Tells the ledger the wall clock, by which it ages what is pending. What it receives next may have
 * been in doubt since `doubting_since`, unless that is NaN. */
void ledger_tend(Ledger *ledger, double now, double doubting_since);

Coverage ledger_coverage(const Ledger *ledger);

/* By the wall clock, how long the oldest of what is pending has waited. The last slack does not
 * count, since the reference need not reach further than that. */
double ledger_wait(const Ledger *ledger);

/* Whether its last booking was a comparison, made within `recently`, and nothing has waited for as
 * long as `patience`. */
bool ledger_is_up_to_date(const Ledger *ledger, double recently, double patience);

#endif
