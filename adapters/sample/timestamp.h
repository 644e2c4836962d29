/* Time stamps as they come, and their way to seconds without loss. */
#ifndef SKORO_SAMPLE_TIMESTAMP_H
#define SKORO_SAMPLE_TIMESTAMP_H

#include <stdint.h>

#include "adapters/base/number.h"

#define NANOSECONDS_PER_SECOND 1000000000

/* (ticks + rest) / per_second seconds. Integers stay integers until the epoch is taken off, since a
 * double holds a Unix time only to about 200 ns. */
typedef struct {
    int64_t ticks;
    double rest;
    int64_t per_second;
} Timestamp;

/* Sets `per_second` for one of s, ms, us and ns. */
bool time_unit_parse(Text text, int64_t *per_second);
const char *time_unit_name(int64_t per_second);

/* The unit in which a number this large would be a present-day Unix time, or else 0. */
int64_t time_unit_of_unix_time(double number);

bool timestamp_from_parts(int64_t seconds, int64_t nanoseconds, Timestamp *timestamp);
void timestamp_to_parts(Timestamp timestamp, int64_t *seconds, int64_t *nanoseconds);

/* In another unit, as whole ticks if it is that. */
Timestamp timestamp_in_unit(Timestamp timestamp, int64_t per_second);

/* Of one whose fields were just stored: a plain copy loads two of them at once, which stalls. */
static inline Timestamp timestamp_copy(const Timestamp *timestamp)
{
    return (Timestamp){timestamp->ticks, timestamp->rest, timestamp->per_second};
}

static inline double timestamp_seconds(Timestamp timestamp)
{
    return ((double)timestamp.ticks + timestamp.rest) / (double)timestamp.per_second;
}

/* The difference, to 13 digits of the larger. So 1.57 - 1 is 0.57, as another stream would stamp
 * it, and not what the rounding of 1.57 leaves. */
double time_after(double time, double origin);

/* Turns one run's stamps into small numbers of seconds. A stream's time is `epoch` plus that. */
typedef struct {
    bool from_first; /* the first stamp is time 0 */
    double offset;
    double epoch; /* whole seconds; 0 unless the times are large */
    int64_t base_seconds;
    double shift;
    Timestamp first;
} TimeBase;

/* The stamp must be finite. */
void timebase_start(TimeBase *base, Timestamp first);

static inline double timestamp_seconds_after(Timestamp timestamp, int64_t seconds)
{
    int64_t ticks = 0;
    if (__builtin_mul_overflow(seconds, timestamp.per_second, &ticks) ||
        __builtin_sub_overflow(timestamp.ticks, ticks, &ticks))
        return timestamp_seconds(timestamp) - (double)seconds;
    return ((double)ticks + timestamp.rest) / (double)timestamp.per_second;
}

/* Inline, so that the stamp is not copied for each row. */
static inline double timebase_seconds(const TimeBase *base, Timestamp timestamp)
{
    if (!base->from_first)
        return timestamp_seconds_after(timestamp, base->base_seconds) + base->shift;
    Timestamp since = {0, timestamp.rest - base->first.rest, timestamp.per_second};
    if (timestamp.per_second != base->first.per_second ||
        __builtin_sub_overflow(timestamp.ticks, base->first.ticks, &since.ticks))
        return timestamp_seconds_after(timestamp, base->base_seconds) -
               timestamp_seconds_after(base->first, base->base_seconds) + base->shift;
    return timestamp_seconds(since) + base->shift;
}

#endif
