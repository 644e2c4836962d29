/* When a `distance` alarm may clear. It measures nothing: its clock is the time in the run, and
 * comes as an argument. */
#ifndef SKORO_ALARMS_CLEAR_POLICY_H
#define SKORO_ALARMS_CLEAR_POLICY_H

#include <math.h>

#include "monitor/config/check_config.h"

typedef struct {
    double max_lag;
    double clear_after;
    uint64_t clear_samples;
    bool adapts;   /* to a fault that keeps coming back, and to a run that is good all through */
    double memory; /* for how long, at least, a fault that comes back is the same fault */
} ClearPolicy;

ClearPolicy clear_policy_of(const CheckConfig *config);

/* How far an alarm is from clearing. */
typedef struct {
    double seconds; /* that earlier matches have proved good since the last violation */
    uint64_t samples;
    double hold;                   /* what it must wait, if that is longer than `clear_after` */
    double raised_at, violated_at; /* NaN if not in this run */
} Recovery;

static const Recovery RECOVERY_INITIAL = {.raised_at = NAN, .violated_at = NAN};

/* `is_raised` is as it was before this violation. */
void recovery_violate(Recovery *recovery, const ClearPolicy *policy, double time, bool is_raised);

/* From now on it waits as it does for a fault that has come back. */
void recovery_damp(Recovery *recovery, const ClearPolicy *policy);

bool recovery_is_damped(const Recovery *recovery);

/* A match that conformed has ended at a hole, or with its run. */
void recovery_carry(Recovery *recovery, const ClearPolicy *policy, SkoroSpan match,
                    bool is_whole_run);

void recovery_begin_run(Recovery *recovery);

/* With the present match, which conforms. */
bool recovery_is_complete(const Recovery *recovery, const ClearPolicy *policy, SkoroSpan match);

/* Whether so much that was good is enough to clear any alarm. */
bool clear_policy_is_met(const ClearPolicy *policy, double seconds, uint64_t samples);

#endif
