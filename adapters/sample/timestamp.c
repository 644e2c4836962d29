#include "timestamp.h"

#include <math.h>

#include "adapters/base/memory.h"

/* Below this many seconds, a double resolves well under a nanosecond, so no epoch is needed. */
static const double LARGE_TIME = 1e6;

static const struct {
    const char *name;
    int64_t per_second;
} UNITS[] = {{"s", 1}, {"ms", 1000}, {"us", 1000000}, {"ns", NANOSECONDS_PER_SECOND}};

bool time_unit_parse(Text text, int64_t *per_second)
{
    for (size_t k = 0; k < COUNT_OF(UNITS); k++) {
        if (text_equals(text, UNITS[k].name)) {
            *per_second = UNITS[k].per_second;
            return true;
        }
    }
    return false;
}

const char *time_unit_name(int64_t per_second)
{
    size_t k = 0;
    while (k + 1 < COUNT_OF(UNITS) && UNITS[k].per_second != per_second)
        k++;
    return UNITS[k].name;
}

int64_t time_unit_of_unix_time(double number)
{
    static const double YEAR_2001 = 1e9, YEAR_2096 = 4e9;
    for (size_t k = 0; k < COUNT_OF(UNITS); k++) {
        double seconds = number / (double)UNITS[k].per_second;
        if (seconds >= YEAR_2001 && seconds < YEAR_2096)
            return UNITS[k].per_second;
    }
    return 0;
}

bool timestamp_from_parts(int64_t seconds, int64_t nanoseconds, Timestamp *timestamp)
{
    *timestamp = (Timestamp){.per_second = NANOSECONDS_PER_SECOND};
    return nanoseconds >= 0 && nanoseconds < NANOSECONDS_PER_SECOND &&
           !__builtin_mul_overflow(seconds, NANOSECONDS_PER_SECOND, &timestamp->ticks) &&
           !__builtin_add_overflow(timestamp->ticks, nanoseconds, &timestamp->ticks);
}

Timestamp timestamp_in_unit(Timestamp timestamp, int64_t per_second)
{
    if (timestamp.per_second == per_second)
        return timestamp;
    Timestamp converted = {0, timestamp.rest * (double)per_second / (double)timestamp.per_second,
                           per_second};
    if (per_second < timestamp.per_second) {
        int64_t ratio = timestamp.per_second / per_second;
        converted.ticks = timestamp.ticks / ratio;
        converted.rest += (double)(timestamp.ticks % ratio) / (double)ratio;
    } else if (__builtin_mul_overflow(timestamp.ticks, per_second / timestamp.per_second,
                                      &converted.ticks)) {
        return (Timestamp){0, timestamp_seconds(timestamp) * (double)per_second, per_second};
    }
    return converted;
}

void timestamp_to_parts(Timestamp timestamp, int64_t *seconds, int64_t *nanoseconds)
{
    timestamp = timestamp_in_unit(timestamp, NANOSECONDS_PER_SECOND);
    int64_t total = (int64_t)((uint64_t)timestamp.ticks + (uint64_t)llrint(timestamp.rest));
    *nanoseconds =
        (total % NANOSECONDS_PER_SECOND + NANOSECONDS_PER_SECOND) % NANOSECONDS_PER_SECOND;
    *seconds = total / NANOSECONDS_PER_SECOND - (total % NANOSECONDS_PER_SECOND < 0);
}

static double whole_if_large(double seconds)
{
    return fabs(seconds) >= LARGE_TIME && fabs(seconds) < 0x1p53 ? floor(seconds) : 0;
}

void timebase_start(TimeBase *base, Timestamp first)
{
    double whole = whole_if_large(timestamp_seconds(first));
    base->first = first;
    base->base_seconds = (int64_t)whole;
    double large = base->from_first ? 0 : whole;
    base->epoch = whole_if_large(large + base->offset);
    base->shift = large - base->epoch + base->offset;
}

double rounded_time_since(double time, double origin)
{
    enum { DIGITS = 13, EXACT_POWERS = 22 };
    double decimals = DIGITS - ceil(log10(fmax(fabs(time), fabs(origin))));
    if (!(decimals >= 0 && decimals <= EXACT_POWERS))
        return time - origin;
    double scale = pow(10, decimals);
    return rint((time - origin) * scale) / scale;
}
