/* Reads units of time as people write them in recordings. They scale a file's timestamps. */
#ifndef SKORO_RECORDING_TIME_UNITS_H
#define SKORO_RECORDING_TIME_UNITS_H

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

/* Returns "ms" for "[ms]", "(ms)" or "<ms>". */
Text unit_without_brackets(Text text);

#endif
