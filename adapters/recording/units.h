/* Recognises the units of signals as people write them in recordings, and converts between them.
 *
 * The table is our own because UDUNITS reads such spellings wrongly or not at all. It takes mph for
 * a thousandth of a phot and 1 rpm for 6.28/min, and does not know Nm, Ah or deg. */
#ifndef SKORO_RECORDING_UNITS_H
#define SKORO_RECORDING_UNITS_H

#include <math.h>

#include "time_units.h"

/* Whether the text is a common unit of any quantity, such as "mV" or "km/h". */
bool unit_is_known(Text unit);

/* Returns an empty text for null, or for what stands in place of a unit, such as "-". */
Text unit_if_any(const char *unit);

/* Returns what follows the unit's SI prefix. The result's data is null if there is no prefix. */
Text unit_without_prefix(Text unit);

/* Dividing by 1000 rounds once, where multiplying by 0.001 would round twice. */
typedef struct {
    double multiplier, divisor, offset;
} UnitConversion;

/* Succeeds for two known units of one quantity, and for any two that differ only in their prefix.
 * Words may also differ in their case. */
bool unit_conversion_find(Text from, Text to, UnitConversion *conversion);

/* A NaN keeps its payload, which may stand for a state or an absent value. */
static inline double unit_conversion_apply(UnitConversion conversion, double value)
{
    return isnan(value) ? value
                        : value * conversion.multiplier / conversion.divisor + conversion.offset;
}

static inline bool units_are_convertible(Text from, Text to)
{
    return unit_conversion_find(from, to, &(UnitConversion){0});
}

/* Whether they are two spellings of one unit, as "degC" and "°C" are. */
bool units_are_equal(Text a, Text b);

/* Converts one value in place. */
bool unit_convert(double *value, Text from, Text to);

#endif
