/* Raises and clears `clock` and `stale`, as holdups come and go. */
#ifndef SKORO_HOLDUP_ALARMS_H
#define SKORO_HOLDUP_ALARMS_H

#include "holdup.h"

typedef struct {
    double reference_led_at, clocks_parted_at; /* by the wall clock, or NaN */
    bool is_reference_behind;
} HoldupAlarms;

static const HoldupAlarms HOLDUP_ALARMS_NONE = {NAN, NAN, false};

void holdup_alarms_watch(HoldupAlarms *alarms, Blindness *blindness, const Footing *footing,
                         const Outlook *outlook);

#endif
