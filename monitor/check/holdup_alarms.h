/* Raises and clears `clock` and `stale`, as holdups come and go. */
#ifndef SKORO_HOLDUP_ALARMS_H
#define SKORO_HOLDUP_ALARMS_H

#include "watchdog.h"

typedef struct {
    double reference_led_at, clocks_parted_at; /* by the wall clock, or NaN */
    bool is_reference_behind;
} Watchdog;

static const Watchdog WATCHDOG_INITIAL = {NAN, NAN, false};

void watchdog_tick(Watchdog *alarms, HealthAlarms *health, const CheckProgress *check_progress,
                   const TickContext *tick);

#endif
