/* Stamps that are plainly Unix time in a finer unit than the config says. Read so, every time
 * tolerance is a thousand times too tight, or more. */
#ifndef SKORO_RIGS_UNIT_WARNING_H
#define SKORO_RIGS_UNIT_WARNING_H

#include "adapters/base/problem.h"
#include "adapters/sample/timestamp.h"

/* Zero is a valid new one. */
typedef struct {
    int64_t per_second; /* that the stamps seem to have; 0 until any does */
    double seen_at;
    Problem words;
} UnitWarning;

/* Cheap enough for every sample. */
static inline bool timestamp_is_suspect(Timestamp timestamp)
{
    return (double)timestamp.ticks + timestamp.rest >= 1e12 * (double)timestamp.per_second;
}

/* Logs the first that fits a unit. */
void unit_warning_add(UnitWarning *doubt, Timestamp timestamp, const char *stream, double now);

/* Null unless such stamps have come lately. */
const char *unit_warning_trouble(const UnitWarning *doubt, double now);

#endif
