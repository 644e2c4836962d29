/* Reads units as people write them in recordings. Units of time scale a file's timestamps. Other
 * units are only recognised, to tell them from names, and converted between SI prefixes. */
#ifndef SKORO_RECORDING_UNITS_H
#define SKORO_RECORDING_UNITS_H

#include "adapters/sample/timestamp.h"

/* The unit is `seconds` / `per_second` seconds long. The fraction keeps small units exact. */
typedef struct {
    int64_t per_second; /* 0 if the unit is not known */
    double seconds;
} TimeUnit;

static const TimeUnit ONE_SECOND = {1, 1};

/* Accepts any common spelling, also in brackets or after a factor, as in "[10 ms]". */
bool time_unit_read(Text text, TimeUnit *unit);
NumberText time_unit_text(TimeUnit unit);

static inline Timestamp timestamp_of_number(double number, TimeUnit unit)
{
    return (Timestamp){0, number * unit.seconds, unit.per_second};
}

/* Whether the text is a common unit of any quantity, such as "mV" or "km/h". */
bool unit_is_known(Text unit);

/* Returns what follows the unit's SI prefix. The result's data is null if there is no prefix. */
Text unit_without_prefix(Text unit);

/* Converts the value in place. Returns false unless the units differ at most in their prefixes. */
bool unit_convert(double *value, Text from, Text to);

#endif
