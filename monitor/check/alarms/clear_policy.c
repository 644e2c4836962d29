#include "clear_policy.h"

/* An allowance for rounding, so that ten steps of 0.1 count as a whole second. */
static const double ROUNDING = 1e-9;

/* A fault is the same one if it comes back within DURATIONS_IN_MEMORY times as long as it last
 * lasted. It must then stay away for PAUSES_IN_DAMPED_WAIT times as long as it just did. */
static const double DURATIONS_IN_MEMORY = 10, PAUSES_IN_DAMPED_WAIT = 4;

ClearPolicy clear_policy_of(const CheckConfig *config)
{
    return (ClearPolicy){check_config_max_lag(config), config->clear_after, config->clear_samples,
                         config->clear_adapts, check_config_memory_time(config)};
}

void recovery_violate(Recovery *recovery, const ClearPolicy *policy, double time, bool is_raised)
{
    double pause = time - recovery->violated_at;
    if (!is_raised) {
        double lasted = recovery->violated_at - recovery->raised_at;
        double memory = fmax(policy->memory, DURATIONS_IN_MEMORY * lasted);
        bool is_relapse = policy->adapts && pause <= memory;
        recovery->damped_wait =
            is_relapse ? fmax(policy->memory, PAUSES_IN_DAMPED_WAIT * pause) : 0;
        recovery->raised_at = time;
    } else if (recovery_is_damped(recovery)) {
        recovery->damped_wait = fmax(recovery->damped_wait, PAUSES_IN_DAMPED_WAIT * pause);
    }
    recovery->violated_at = time;
    recovery->seconds = 0;
    recovery->samples = 0;
}

void recovery_damp(Recovery *recovery, const ClearPolicy *policy)
{
    if (policy->adapts)
        recovery->damped_wait = fmax(recovery->damped_wait, policy->memory);
}

bool recovery_is_damped(const Recovery *recovery)
{
    return recovery->damped_wait > 0;
}

/* A match may skip a time tolerance at its start, and cannot yet fail for its newest one. */
static double proved_by(const ClearPolicy *policy, SkoroSpan match)
{
    return match.until - match.since - 2 * policy->max_lag * (1 - ROUNDING);
}

void recovery_carry(Recovery *recovery, const ClearPolicy *policy, SkoroSpan match, MatchEnd end)
{
    double seconds = end == MATCH_END_GAP ? proved_by(policy, match) : match.until - match.since;
    if (!(seconds >= 0))
        return;
    recovery->seconds += seconds;
    recovery->samples += match.samples + (end != MATCH_END_GAP);
}

void recovery_begin_run(Recovery *recovery)
{
    recovery->raised_at = recovery->violated_at = NAN;
    recovery->damped_wait = 0;
}

bool clear_policy_is_met(const ClearPolicy *policy, double seconds, uint64_t samples)
{
    return seconds >= policy->clear_after * (1 - ROUNDING) && samples >= policy->clear_samples;
}

bool recovery_is_complete(const Recovery *recovery, const ClearPolicy *policy, SkoroSpan match)
{
    double proved = proved_by(policy, match), seconds = recovery->seconds + proved;
    /* Between two samples that are both wrong, a line may cross the reference. So what is proved
     * must be long enough to hold a sample. */
    bool has_sample = proved * (double)match.samples >= match.until - match.since;
    return ((proved > 2 * ROUNDING * policy->max_lag && has_sample) ||
            (policy->max_lag == 0 && proved >= 0)) &&
           seconds >= recovery->damped_wait &&
           clear_policy_is_met(policy, seconds, recovery->samples + match.samples);
}

bool recovery_is_complete_between_windows(const Recovery *recovery, const ClearPolicy *policy)
{
    /* The edge check has yet to reach the newest windows, and the first may follow a violation. */
    double seconds = recovery->seconds - 4 * policy->max_lag;
    return seconds > 0 && seconds >= recovery->damped_wait &&
           clear_policy_is_met(policy, seconds, recovery->samples);
}
