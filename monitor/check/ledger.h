/* What has become of each second of the system's stream: it is excluded by the user as it comes, or
 * else pending until it is booked as compared or as lost. A check's state is read from here. */
#ifndef SKORO_LEDGER_H
#define SKORO_LEDGER_H

#include "account.h"

typedef struct Ledger Ledger;

/* Ages up to `patience` are kept to a few percent. */
Ledger *ledger_create(double slack, double patience);
void ledger_destroy(Ledger *ledger);

/* For a new run. It is the caller's to destroy, before the ledger. */
Account *ledger_add_account(Ledger *ledger);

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
