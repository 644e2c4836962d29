/* The alarms by which a check says that it cannot compare: `stale`, `gap`, `bad_data`, `overrun`
 * and `clock`, one for each side. This module only keeps their state, and emits an event when that
 * changes. The watchdog and the coverage tracker decide when. */
#ifndef SKORO_ALARMS_HEALTH_ALARMS_H
#define SKORO_ALARMS_HEALTH_ALARMS_H

#include "adapters/saved_state.h"
#include "reporter.h"
#include "skoro/skoro.h"

typedef struct HealthAlarms HealthAlarms;

HealthAlarms *health_alarms_create(const Reporter *reporter);
void health_alarms_destroy(HealthAlarms *health);

/* These do nothing if the alarm is already in that state. `at` includes its epoch. `signal` may be
 * null, and is not copied. */
void health_alarms_raise(HealthAlarms *health, SkoroSide side, AlarmReason reason,
                         const char *signal, double at, const char *message);
void health_alarms_clear(HealthAlarms *health, SkoroSide side, AlarmReason reason, double at,
                         const char *message);

bool health_alarms_is_raised(const HealthAlarms *health, SkoroSide side, AlarmReason reason);

/* A bit for each AlarmReason that is up on either side. */
unsigned health_alarms_active_on_either(const HealthAlarms *health);

/* How often this monitor has raised the alarm, on both sides together. */
uint64_t health_alarms_count(const HealthAlarms *health, AlarmReason reason);

/* Restoring emits no event, and sets the counts to 0. */
void health_alarms_serialize(HealthAlarms *health, SavedState *saved);

#endif
