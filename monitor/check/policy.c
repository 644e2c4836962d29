#include "policy.h"

/* So that ten steps of 0.1 are a whole second. */
static const double ROUNDING = 1e-9;

Transition alarm_raise(Alarm *alarm, double now)
{
    if (alarm->is_raised)
        return TRANSITION_NONE;
    *alarm = (Alarm){.is_raised = true, .detected_at = now};
    return TRANSITION_RAISED;
}

Transition alarm_clear(Alarm *alarm)
{
    if (!alarm->is_raised)
        return TRANSITION_NONE;
    alarm->is_raised = false;
    return TRANSITION_CLEARED;
}

Transition alarm_heal(const Policy *policy, Alarm *alarm, SkoroSpan well)
{
    bool is_healed = well.until - well.since >= policy->clear_after * (1 - ROUNDING) &&
                     well.samples >= policy->clear_samples;
    return is_healed ? alarm_clear(alarm) : TRANSITION_NONE;
}
