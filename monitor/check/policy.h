/* When an alarm is raised and cleared. It measures nothing, and takes its clock as an argument. */
#ifndef SKORO_POLICY_H
#define SKORO_POLICY_H

#include "skoro/skoro.h"

typedef struct {
    double clear_after;
    uint64_t clear_samples;
} Policy;

typedef struct {
    bool is_raised;
    double detected_at;
    const char *signal;
} Alarm;

typedef enum { TRANSITION_NONE, TRANSITION_RAISED, TRANSITION_CLEARED } Transition;

/* One fault is one alarm. */
Transition alarm_raise(Alarm *alarm, double now);
Transition alarm_clear(Alarm *alarm);

/* Clears the alarm if all has been well for long enough, in time and in samples. */
Transition alarm_heal(const Policy *policy, Alarm *alarm, SkoroSpan well);

#endif
