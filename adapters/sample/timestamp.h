/* Timestamps as senders write them, and their conversion to seconds. A double holds a Unix time
 * only to about 200 ns. So a Timestamp keeps an integer as an integer, and a TimeBase subtracts a
 * large epoch before it converts to a double. The inline functions run for every sample. */
#ifndef SKORO_SAMPLE_TIMESTAMP_H
#define SKORO_SAMPLE_TIMESTAMP_H

#include <stdint.h>

#include "adapters/base/number.h"

#define NANOSECONDS_PER_SECOND 1000000000

/* A time of (ticks + rest) / per_second seconds. */
typedef struct {
    int64_t ticks; /* the part that came as an integer */
    double rest;   /* the part that came as a float; it may be of any size */
    int64_t per_second;
} Timestamp;

/* Parses s, ms, us or ns into the number of such units in a second. */
bool time_unit_parse(Text text, int64_t *per_second);
const char *time_unit_name(int64_t per_second);

/* Returns the `per_second` with which the number is a Unix time between 2001 and 2096, or 0. */
int64_t time_unit_of_unix_time(double number);

/* Fails if `nanoseconds` is not within a second, or if the total overflows 64 bits. */
bool timestamp_from_parts(int64_t seconds, int64_t nanoseconds, Timestamp *timestamp);
void timestamp_to_parts(Timestamp timestamp, int64_t *seconds, int64_t *nanoseconds);

/* Converts to another unit. Whole ticks stay whole where the new unit allows. */
Timestamp timestamp_in_unit(Timestamp timestamp, int64_t per_second);

/* Copies a timestamp field by field. Use this when the fields were just stored: a plain copy loads
 * two of them at once, which stalls the processor's store forwarding. */
static inline Timestamp timestamp_copy(const Timestamp *timestamp)
{
    return (Timestamp){timestamp->ticks, timestamp->rest, timestamp->per_second};
}

static inline double timestamp_seconds(Timestamp timestamp)
{
    return ((double)timestamp.ticks + timestamp.rest) / (double)timestamp.per_second;
}

/* Returns time - origin, rounded to 13 significant digits of the larger. So 1.57 - 1 is exactly the
 * 0.57 that another stream would send, without the rounding error of 1.57. */
double rounded_time_since(double time, double origin);

/* Converts the timestamps of one run to small numbers of seconds, which count from `epoch`. Set
 * `from_first` and `offset`; timebase_start sets the rest. */
typedef struct {
    bool from_first;      /* the first timestamp is time 0 */
    double offset;        /* seconds that are added to every time */
    double epoch;         /* whole seconds; 0 unless the times are large */
    int64_t base_seconds; /* the first timestamp's whole seconds if they are large, or 0 */
    double shift;         /* the part of the offset and base that `epoch` does not cover */
    Timestamp first;
} TimeBase;

/* The timestamp must be finite. */
void timebase_start(TimeBase *base, Timestamp first);

/* Returns the timestamp minus `seconds`. It subtracts in integers, unless they would overflow. */
static inline double timestamp_seconds_after(Timestamp timestamp, int64_t seconds)
{
    int64_t ticks = 0;
    if (__builtin_mul_overflow(seconds, timestamp.per_second, &ticks) ||
        __builtin_sub_overflow(timestamp.ticks, ticks, &ticks))
        return timestamp_seconds(timestamp) - (double)seconds;
    /* A division is slow, and all that a sample goes through waits for its time. */
    double since = (double)ticks + timestamp.rest;
    return timestamp.per_second == 1 ? since : since / (double)timestamp.per_second;
}

/* Returns the time in seconds after the epoch. It is inline to save a copy for each row. */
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
