/* One run's page in the ledger: what has become of each of its seconds, and why some were lost.
 * A run of the reference has only the reasons. Times are the run's own. */
#ifndef SKORO_ACCOUNT_H
#define SKORO_ACCOUNT_H

#include "lost_time.h"

/* What all the accounts of a check add up to. */
typedef struct {
    Coverage coverage;
    double waived;            /* of what is excluded, the seconds that were pending first */
    bool is_comparing;        /* the last booking was a comparison */
    bool has_compared_lately; /* an account sets it, and its owner may reset it */
} Balance;

typedef struct Account Account;

/* The balance must outlive it. */
Account *account_create(Balance *balance);
void account_destroy(Account *account);

/* At the run's first point. What lies outside the bounds is excluded. */
void account_open(Account *account, Span bounds, double first);

/* The stream has got as far as `time`. */
void account_receive(Account *account, double time);

/* A topic that trails shows that the run began at `from`, and not only at `until`. */
void account_receive_earlier(Account *account, double from, double until);

/* Its clock was set back to `until`, and what it had stamped after `from` was never there. */
void account_set_back(Account *account, double from, double until);

/* Rows begin again at `time`, which after a set-back may have been booked before. */
void account_resume(Account *account, double time);

/* These book what is pending before `until`. A span that they return is what they booked. */
void account_compare(Account *account, double until);
Span account_lose(Account *account, double until, Lack lack);
Span account_exclude(Account *account, double until);

/* So many seconds before the run's origin were dropped. */
void account_skip(Account *account, double seconds);

/* The run's free end: all that is pending counts as compared, though nothing new has been. */
void account_accept_rest(Account *account);

/* What was compared in this span turns out to prove nothing. */
Span account_write_off(Account *account, Span span, Lack lack);

/* Keeps the first few. */
void account_state_loss(Account *account, Reason reason, const char *message);

bool account_has_stated(const Account *account, Reason reason);

/* What has been stated, in words. */
const Names *account_losses(const Account *account);

/* From the end of what is booked to the end of what has been received. */
Span account_pending(const Account *account);

Coverage account_coverage(const Account *account);
const LostTime *account_lost_time(const Account *account);

/* What it has lost, and why. Reading leaves the balance as it is. */
void account_memo(Account *account, Memo *memo);

#endif
