/* What has become of each second of the system's stream: it is excluded by the user as it comes, or
 * else pending until it is booked as compared or as lost. A check's state is read from here,
 * and only a loss that is entered here raises `gap`, `bad_data` or `overrun`. */
#ifndef SKORO_LEDGER_H
#define SKORO_LEDGER_H

#include "account.h"
#include "blindness.h"
#include "policy.h"

typedef struct Ledger Ledger;

/* Ages up to `patience` are kept to a few percent. `alarms` must outlive the ledger. */
Ledger *ledger_create(const Policy *policy, double patience, Blindness *alarms);
void ledger_destroy(Ledger *ledger);

/* For a new run. It is the caller's to destroy, before the ledger. */
Account *ledger_add_account(Ledger *ledger);

/* A place in one side's stream. */
typedef struct {
    uint64_t run;
    double time;
} Position;

typedef struct {
    SkoroSide side;
    Reason reason;
    const char *signal; /* may be null */
    Position end;
    double noticed_at; /* with its epoch */
    bool is_grave;     /* it raises an alarm; any other only keeps one up */
    const char *message;
} Loss;

/* `account` is null before the side's first run. */
void ledger_lose(Ledger *ledger, Account *account, const Loss *loss);

/* Whether the loss would be told to anyone. If not, its message may be empty. */
bool ledger_needs_message(const Ledger *ledger, const Account *account, const Loss *loss);

/* Whether some loss still has its alarm up. */
bool ledger_has_open_loss(const Ledger *ledger);

/* The side has been compared up to `position`, which is `at` with its epoch, in so many `steps`
 * since the check began. Once enough lies beyond its last loss, the alarms for its losses clear. */
void ledger_heal(Ledger *ledger, SkoroSide side, Position position, double at, uint64_t steps);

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

/* Its totals, and how far its last losses have healed; `steps` is as for ledger_heal. What is
 * pending stays its own. */
void ledger_memo(Ledger *ledger, uint64_t steps, Memo *memo);

#endif
