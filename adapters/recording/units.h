/* Units as people spell them. */
#ifndef SKORO_UNITS_H
#define SKORO_UNITS_H

#include "adapters/sample/timestamp.h"

/* One of it is `seconds` / `per_second` seconds, so that small units stay exact. */
typedef struct {
    int64_t per_second; /* 0 if the unit is not known */
    double seconds;
} TimeUnit;

static const TimeUnit ONE_SECOND = {1, 1};

/* Any common spelling, perhaps in brackets or after a factor, as in "[10 ms]". */
bool time_unit_read(Text text, TimeUnit *unit);
NumberText time_unit_text(TimeUnit unit);

static inline Timestamp timestamp_of_number(double number, TimeUnit unit)
{
    return (Timestamp){0, number * unit.seconds, unit.per_second};
}

/* Whether it is a common unit of anything. */
bool unit_is_known(Text unit);

/* What follows an SI prefix; or null data, if it starts with none. */
Text unit_without_prefix(Text unit);

/* False unless the two units differ by no more than their prefixes. */
bool unit_convert(double *value, Text from, Text to);

#endif
