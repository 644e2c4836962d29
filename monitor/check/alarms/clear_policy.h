/* Decides when an alarm may clear: after enough time and enough samples have conformed. Unless the
 * user set that time, a fault that keeps coming back must stay away for longer, so that its alarm
 * does not flap.
 *
 * This module measures nothing. Times are seconds in the run, and come as arguments. */
#ifndef SKORO_ALARMS_CLEAR_POLICY_H
#define SKORO_ALARMS_CLEAR_POLICY_H

#include <math.h>

#include "monitor/config/check_config.h"

typedef struct {
    double max_lag;
    double clear_after;
    uint64_t clear_samples;
    bool adapts;   /* a recurring fault waits longer, and a whole good run clears at once */
    double memory; /* a fault that comes back within this time is always the same fault */
} ClearPolicy;

ClearPolicy clear_policy_of(const CheckConfig *config);

/* How far a `distance` alarm is from clearing. */
typedef struct {
    double seconds; /* that earlier matches have proved good since the last violation */
    uint64_t samples;
    double damped_wait;            /* the time to conform, if longer than `clear_after`; or 0 */
    double raised_at, violated_at; /* NaN if not in this run */
} Recovery;

static const Recovery RECOVERY_INITIAL = {.raised_at = NAN, .violated_at = NAN};

/* Notes a violation. `is_raised` is the alarm's state before it. */
void recovery_violate(Recovery *recovery, const ClearPolicy *policy, double time, bool is_raised);

/* From now on the alarm waits as long as for a fault that has come back. */
void recovery_damp(Recovery *recovery, const ClearPolicy *policy);

bool recovery_is_damped(const Recovery *recovery);

typedef enum {
    MATCH_END_GAP,    /* or the end of a run that does not conform */
    MATCH_END_WINDOW, /* the condition stopped holding, and the edge check covers the
                       * match's ends */
    MATCH_END_RUN,    /* the match covers a whole run, which conforms */
} MatchEnd;

/* Adds what a match has proved, when it ends without a violation. */
void recovery_carry(Recovery *recovery, const ClearPolicy *policy, SkoroSpan match, MatchEnd end);

/* A fault in a new run is never the same fault. */
void recovery_begin_run(Recovery *recovery);

/* Whether the alarm may clear, counting the current match, which must conform. */
bool recovery_is_complete(const Recovery *recovery, const ClearPolicy *policy, SkoroSpan match);

/* The same without a current match, for windows that are too short for one to prove anything. */
bool recovery_is_complete_between_windows(const Recovery *recovery, const ClearPolicy *policy);

/* Whether this much good time is enough for `clear_after` and `clear_samples`. */
bool clear_policy_is_met(const ClearPolicy *policy, double seconds, uint64_t samples);

#endif
