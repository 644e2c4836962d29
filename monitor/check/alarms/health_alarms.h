/* The alarms by which a check says that it cannot see, one for each side and reason. */
#ifndef SKORO_ALARMS_HEALTH_ALARMS_H
#define SKORO_ALARMS_HEALTH_ALARMS_H

#include "adapters/saved_state.h"
#include "reporter.h"
#include "skoro/skoro.h"

typedef struct HealthAlarms HealthAlarms;

HealthAlarms *health_alarms_create(const Reporter *reporter);
void health_alarms_destroy(HealthAlarms *health);

/* These do nothing if the alarm is already so. `at` includes its epoch; `signal` may be null. */
void health_alarms_raise(HealthAlarms *health, SkoroSide side, AlarmReason reason,
                         const char *signal, double at, const char *message);
void health_alarms_clear(HealthAlarms *health, SkoroSide side, AlarmReason reason, double at,
                         const char *message);

bool health_alarms_is_raised(const HealthAlarms *health, SkoroSide side, AlarmReason reason);

/* A bit for each Reason that is raised. */
unsigned health_alarms_active_on_either(const HealthAlarms *health);

uint64_t health_alarms_count(const HealthAlarms *health, AlarmReason reason);

/* Reading announces nothing. */
void health_alarms_serialize(HealthAlarms *health, SavedState *saved);

#endif
