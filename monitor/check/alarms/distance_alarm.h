/* The `distance` alarm or warning for one threshold. The matcher passes it libskoro's verdicts, and
 * it decides which of them deserve an event, and words the message.
 *
 * One fault gives few events. The alarm is raised once, raised again only for a new run or a
 * further signal, and cleared as clear_policy.h says. Times count from the run's epoch. */
#ifndef SKORO_ALARMS_DISTANCE_ALARM_H
#define SKORO_ALARMS_DISTANCE_ALARM_H

#include "clear_policy.h"
#include "health_alarms.h"
#include "monitor/check/storage/state_levels.h"
#include "pending_diagnosis.h"
#include "secondary_faults.h"

typedef struct DistanceAlarm DistanceAlarm;

/* All that the arguments point to must outlive the alarm. */
DistanceAlarm *distance_alarm_create(const CheckConfig *config, const StateLevels *state_levels,
                                     PendingDiagnoses *diagnoses, bool is_warning,
                                     const Reporter *reporter);
void distance_alarm_destroy(DistanceAlarm *alarm);

/* Times from now on count from `epoch`. */
void distance_alarm_begin_run(DistanceAlarm *alarm, double epoch);

/* Notes that the match failed at `time`. Returns true if the alarm has not been raised for this
 * run, and the caller must then call distance_alarm_blame. */
bool distance_alarm_violate(DistanceAlarm *alarm, double time);

/* Raises the alarm, or raises it again. Returns the event's seq, or 0 if the signals are only part
 * of a fault that has been reported. */
int64_t distance_alarm_blame(DistanceAlarm *alarm, const Blames *blames, double time);

/* Notes that the match conforms so far, which may clear the alarm. */
void distance_alarm_conform(DistanceAlarm *alarm, SkoroSpan match);

/* Notes that a match has ended without a violation, which may clear the alarm. */
void distance_alarm_end_match(DistanceAlarm *alarm, SkoroSpan match, MatchEnd end);

void distance_alarm_clear(DistanceAlarm *alarm, double time, const char *message);

typedef struct {
    bool is_raised;
    const char *signal; /* the first to blame, while it is raised */
    uint64_t count;     /* of raised events */
    int64_t seq;        /* of the event that raised it */
} AlarmState;

const AlarmState *distance_alarm_state(const DistanceAlarm *alarm);

/* Restoring emits no event. */
void distance_alarm_serialize(DistanceAlarm *alarm, SavedState *saved);

/* The signals that the fault has reached. Null unless the alarm is up, and was raised in this
 * run. */
const Names *distance_alarm_signals(const DistanceAlarm *alarm);

#endif
