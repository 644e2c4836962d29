/* The alarm for one threshold: when it is raised, raised again and cleared, and in what words. */
#ifndef SKORO_ALARMS_DISTANCE_ALARM_H
#define SKORO_ALARMS_DISTANCE_ALARM_H

#include "clear_policy.h"
#include "health_alarms.h"
#include "monitor/check/storage/state_levels.h"
#include "pending_diagnosis.h"
#include "secondary_faults.h"

typedef struct DistanceAlarm DistanceAlarm;

/* The inquests must outlive it. */
DistanceAlarm *distance_alarm_create(const CheckConfig *config, const StateLevels *state_levels,
                                     PendingDiagnoses *diagnoses, bool is_warning,
                                     const Reporter *reporter);
void distance_alarm_destroy(DistanceAlarm *alarm);

/* Times from now on count from `epoch`. */
void distance_alarm_begin_run(DistanceAlarm *alarm, double epoch);

/* The match has died at `time`. True if that is news: the alarm is not up, or not for this run.
 * Then call distance_alarm_blame. */
bool distance_alarm_violate(DistanceAlarm *alarm, double time);

/* Raises the alarm, or raises it again. Returns the event's seq; or 0 if the signals only share a
 * fault that has been told of. */
int64_t distance_alarm_blame(DistanceAlarm *alarm, const Blames *blames, double time);

/* The match conforms so far. */
void distance_alarm_conform(DistanceAlarm *alarm, SkoroSpan match);

/* A match that conformed has ended. */
void distance_alarm_end_match(DistanceAlarm *alarm, SkoroSpan match, bool is_whole_run);

void distance_alarm_clear(DistanceAlarm *alarm, double time, const char *message);

typedef struct {
    bool is_raised;
    const char *signal; /* the first to blame, while it is raised */
    uint64_t count;     /* of raised events */
    int64_t seq;        /* of the event that raised it */
} AlarmState;

const AlarmState *distance_alarm_state(const DistanceAlarm *alarm);

/* Reading announces nothing. */
void distance_alarm_serialize(DistanceAlarm *alarm, SavedState *saved);

/* Those that its fault has reached; null unless it is up for this run. */
const Names *distance_alarm_signals(const DistanceAlarm *alarm);

#endif
