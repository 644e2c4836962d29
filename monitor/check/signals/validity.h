/* Says whether the samples at some time are valid. Those from before a trigger are not, nor are
 * those at which the side's own condition is false. An invalid sample may hold any value, so no
 * line or filter may carry it into valid time. The joiner and the derived signals ask here before
 * they use a sample. */
#ifndef SKORO_SIGNALS_VALIDITY_H
#define SKORO_SIGNALS_VALIDITY_H

#include "monitor/check/storage/exclusions.h"

/* Set the first three fields, and call validity_begin. */
typedef struct {
    bool has_condition;
    bool holds;           /* the condition keeps its value until its next sample */
    Exclusions invalid;   /* the spans in which the condition is false */
    double lead_in_until; /* the time of the latest sample from before the trigger */
    double known_until;   /* the time of the condition's last sample */
    double first, last;   /* the condition's first and last known values, or NaN */
    bool is_false;        /* at `known_until` */
    bool is_final;        /* no further sample of the condition will be waited for */
} Validity;

/* Starts afresh, for a new run or after the clock was set back. */
void validity_begin(Validity *validity);
void validity_free(Validity *validity);

/* Takes the condition's next sample: 1, 0, or NaN if it is not known. */
void validity_add(Validity *validity, double time, double condition);

/* Nobody will ask about an earlier time again. */
void validity_drop_before(Validity *validity, double time);

/* Whether later samples of the condition can no longer change the answer for this time. */
static inline bool validity_is_known(const Validity *validity, double time)
{
    return !validity->has_condition || validity->is_final || time <= validity->known_until;
}

bool validity_at(const Validity *validity, double time);

#endif
