#include "units.h"

#include "adapters/base/memory.h"

enum { MAX_UNIT_BYTES = 32 };

/* A dimension has four bits for the power of each base, so that a product of units is a sum. */
enum {
    METRE = 1,
    KILOGRAM = 1 << 4,
    SECOND = 1 << 8,
    AMPERE = 1 << 12,
    KELVIN = 1 << 16,
    RADIAN = 1 << 20,
    OTHER = 1 << 24, /* each multiple of this is a quantity that converts to no other */
    NEWTON = KILOGRAM + METRE - 2 * SECOND,
    PASCAL = NEWTON - 2 * METRE,
    JOULE = NEWTON + METRE,
    WATT = JOULE - SECOND,
    VOLT = WATT - AMPERE,
};

#define DEGREE "\xC2\xB0"

/* In SI units, this unit is `factor` * 10^`exponent` large, and its 0 is at `zero`. */
typedef struct {
    int dimension;
    double factor;
    int exponent;
    double zero;
} UnitSize;

/* A spelling that is listed twice has two meanings, and the other unit shows which applies. */
static const struct {
    const char *spellings;
    UnitSize size;
} UNITS[] = {
    {"V|volt|volts|VDC|VAC|V DC|V AC|Vrms", {VOLT, 1, 0, 0}},
    {"A|amp|amps|ampere|AAC|A DC|A AC|Arms", {AMPERE, 1, 0, 0}},
    {"Ohm|ohms|\xCE\xA9|\xE2\x84\xA6", {VOLT - AMPERE, 1, 0, 0}},
    {"W|watt|watts|VA|var", {WATT, 1, 0, 0}},
    {"J|Nm", {JOULE, 1, 0, 0}},
    {"Wh", {JOULE, 3600, 0, 0}},
    {"Ah", {AMPERE + SECOND, 3600, 0, 0}},
    {"Hz", {-SECOND, 1, 0, 0}},
    {"N", {NEWTON, 1, 0, 0}},
    {"lbf", {NEWTON, 4.4482216152605, 0, 0}},
    {"Pa", {PASCAL, 1, 0, 0}},
    {"bar", {PASCAL, 1, 5, 0}},
    {"mbar", {PASCAL, 1, 2, 0}},
    {"psi", {PASCAL, 6894.757293168361, 0, 0}},
    {"atm", {PASCAL, 101325, 0, 0}},
    {"mmHg|Torr", {PASCAL, 133.322387415, 0, 0}},
    {"m|meter|meters|metre|metres", {METRE, 1, 0, 0}},
    {"in|inch", {METRE, 254, -4, 0}},
    {"ft|feet", {METRE, 3048, -4, 0}},
    {"mile|miles", {METRE, 1609344, -3, 0}},
    {"mps", {METRE - SECOND, 1, 0, 0}},
    {"kph|kmh|kmph", {METRE - SECOND, 1 / 3.6, 0, 0}},
    {"mph", {METRE - SECOND, 44704, -5, 0}},
    {"kn|knot|knots|kts", {METRE - SECOND, 1852 / 3600.0, 0, 0}},
    {"m/s2|m/s^2|m/s\xC2\xB2", {METRE - 2 * SECOND, 1, 0, 0}},
    {"l|liter|litre", {3 * METRE, 1, -3, 0}},
    {"g", {KILOGRAM, 1, -3, 0}},
    {"g", {METRE - 2 * SECOND, 980665, -5, 0}},
    {"lb|lbs", {KILOGRAM, 45359237, -8, 0}},
    {"K|kelvin", {KELVIN, 1, 0, 0}},
    {"C|" DEGREE "C|degC|deg C|\xE2\x84\x83|Celsius", {KELVIN, 1, 0, 273.15}},
    {"F|" DEGREE "F|degF|deg F|Fahrenheit", {KELVIN, 5 / 9.0, 0, 459.67 * 5 / 9}},
    {"F", {AMPERE + SECOND - VOLT, 1, 0, 0}},
    {"rad|radian|radians", {RADIAN, 1, 0, 0}},
    {DEGREE "|deg|degree|degrees", {RADIAN, M_PI / 180, 0, 0}},
    {"rpm|1/min|U/min|r/min|rev/min|min-1", {RADIAN - SECOND, M_PI / 30, 0, 0}},
    {"rpm|1/min", {-SECOND, 1 / 60.0, 0, 0}},
    {"%|percent", {OTHER, 1, -2, 0}},
    {"ppm", {OTHER, 1, -6, 0}},
    {"dB", {2 * OTHER, 1, 0, 0}},
    {"dBm", {3 * OTHER, 1, 0, 0}},
    {"lux|lx", {4 * OTHER, 1, 0, 0}},
    {"KiB", {5 * OTHER, 0x1p10, 0, 0}},
    {"MiB", {5 * OTHER, 0x1p20, 0, 0}},
    {"GiB", {5 * OTHER, 0x1p30, 0, 0}},
};

static Text take_prefix(Text unit, int *exponent)
{
    static const struct {
        const char *symbol;
        int exponent;
    } PREFIXES[] = {{"p", -12}, {"n", -9}, {"u", -6}, {"\xC2\xB5", -6}, {"\xCE\xBC", -6}, {"m", -3},
                    {"c", -2},  {"h", 2},  {"k", 3},  {"M", 6},         {"G", 9}};
    for (size_t k = 0; k < COUNT_OF(PREFIXES); k++) {
        if (text_starts_with(unit, text_of(PREFIXES[k].symbol))) {
            *exponent = PREFIXES[k].exponent;
            return text_after(unit, strlen(PREFIXES[k].symbol));
        }
    }
    /* A capital K is a common mistake, but alone it is the kelvin. */
    *exponent = 3;
    return unit.size > 1 && unit.data[0] == 'K' ? text_after(unit, 1) : (Text){0};
}

Text unit_without_prefix(Text unit)
{
    return take_prefix(unit, &(int){0});
}

Text unit_if_any(const char *unit)
{
    return text_of(!unit || text_is_one_of(text_of(unit), "-|1|none|n/a") ? "" : unit);
}

static bool are_same(Text a, Text b)
{
    return a.data && b.data && a.size == b.size && text_starts_with(a, b);
}

/* How to read a unit: whether case matters, and whether to take its second meaning. */
typedef struct {
    bool is_exact, is_second;
} Reading;

static bool look_up(Text unit, Reading reading, UnitSize *size)
{
    bool is_found = false;
    for (size_t k = 0; unit.size > 0 && k < COUNT_OF(UNITS) && (!is_found || reading.is_second);
         k++) {
        const char *spellings = UNITS[k].spellings;
        if (text_is_one_of(unit, spellings) &&
            (!reading.is_exact || memmem(spellings, strlen(spellings), unit.data, unit.size))) {
            *size = UNITS[k].size;
            is_found = true;
        }
    }
    return is_found;
}

static bool read_prefixed(Text unit, Reading reading, UnitSize *size)
{
    int exponent = 0;
    Text bare = take_prefix(unit, &exponent);
    if (look_up(unit, reading, size))
        return true;
    if (!look_up(bare, reading, size))
        return false;
    size->exponent += exponent;
    return true;
}

/* The exact case is tried first, so that nm is a length and Nm a torque. */
static bool read_simple(Text unit, bool is_second, UnitSize *size)
{
    TimeUnit time;
    if (unit.size == 0 || is_digit(unit.data[0]) || !time_unit_read(unit, &time))
        return read_prefixed(unit, (Reading){true, is_second}, size) ||
               read_prefixed(unit, (Reading){false, is_second}, size);
    *size = (UnitSize){SECOND, time.seconds, -(int)rint(log10((double)time.per_second)), 0};
    return true;
}

bool unit_is_known(Text unit)
{
    unit = unit_without_brackets(unit);
    if (unit.size > MAX_UNIT_BYTES)
        return false;
    if (read_simple(unit, false, &(UnitSize){0}))
        return true;
    const char *slash = unit.size > 0 ? memchr(unit.data, '/', unit.size) : NULL;
    if (!slash)
        return false;
    Text numerator = {unit.data, (size_t)(slash - unit.data)},
         denominator = text_after(unit, numerator.size + 1);
    return (text_equals(numerator, "1") || unit_is_known(numerator)) &&
           !memchr(denominator.data, '/', denominator.size) && unit_is_known(denominator);
}

/* Removes a power such as ^2 or -1 from the end of the unit, and returns it. */
static int take_power(Text *unit)
{
    static const struct {
        const char *written;
        int power;
    } POWERS[] = {{"^-1", -1}, {"-1", -1}, {"^-2", -2}, {"-2", -2},      {"^2", 2},
                  {"2", 2},    {"^3", 3},  {"3", 3},    {"\xC2\xB2", 2}, {"\xC2\xB3", 3}};
    for (size_t k = 0; k < COUNT_OF(POWERS); k++) {
        size_t size = strlen(POWERS[k].written);
        if (unit->size > size &&
            text_equals(text_after(*unit, unit->size - size), POWERS[k].written)) {
            unit->size -= size;
            return POWERS[k].power;
        }
    }
    return 1;
}

static size_t separator_size(Text text)
{
    return text_starts_with(text, text_of("\xC2\xB7")) ? 2 : strchr("/*. ", text.data[0]) != NULL;
}

/* Reads a product such as N.m or kg/m3. All that follows a slash divides. */
static bool read_product(Text unit, bool is_second, UnitSize *product)
{
    *product = (UnitSize){.factor = 1};
    for (int sign = 1; unit.size > 0;) {
        Text term = {unit.data, 0};
        while (term.size < unit.size && separator_size(text_after(unit, term.size)) == 0)
            term.size++;
        unit = text_after(unit, term.size);
        int power = sign * take_power(&term);
        UnitSize size = {.factor = 1};
        if (term.size > 0 && !text_equals(term, "1") && !read_simple(term, is_second, &size))
            return false;
        *product = (UnitSize){product->dimension + power * size.dimension,
                              product->factor * pow(size.factor, power),
                              product->exponent + power * size.exponent, 0};
        sign = unit.size > 0 && unit.data[0] == '/' ? -1 : sign;
        unit = text_after(unit, unit.size > 0 ? separator_size(unit) : 0);
    }
    return product->dimension != 0;
}

static bool read_unit(Text unit, bool is_second, UnitSize *size)
{
    return unit.size <= MAX_UNIT_BYTES &&
           (read_simple(unit, is_second, size) || read_product(unit, is_second, size));
}

static UnitConversion conversion_between(UnitSize from, UnitSize to)
{
    int exponent = from.exponent - to.exponent;
    double ratio = from.factor / to.factor;
    return (UnitConversion){ratio * pow(10, fmax(exponent, 0)), pow(10, fmax(-exponent, 0)),
                            (from.zero - to.zero) / (to.factor * pow(10, to.exponent))};
}

/* This serves units that are not in the table. One such as cm2 or mm3 is not converted, because its
 * prefix counts two or three times. */
static bool differ_in_prefix(Text from, Text to, UnitConversion *conversion)
{
    UnitSize from_size = {.factor = 1}, to_size = {.factor = 1}, plain = {.factor = 1};
    Text bare_from = take_prefix(from, &from_size.exponent),
         bare_to = take_prefix(to, &to_size.exponent);
    if (take_power(&(Text){from.data, from.size}) != 1 ||
        !(are_same(bare_from, to) || are_same(from, bare_to) || are_same(bare_from, bare_to)))
        return false;
    *conversion = conversion_between(are_same(from, bare_to) ? plain : from_size,
                                     are_same(bare_from, to) ? plain : to_size);
    return true;
}

bool unit_conversion_find(Text from, Text to, UnitConversion *conversion)
{
    *conversion = (UnitConversion){1, 1, 0};
    if (are_same(from, to))
        return true;
    bool are_known = false;
    for (int meanings = 0; meanings < 4; meanings++) {
        UnitSize from_size, to_size;
        are_known =
            read_unit(from, meanings & 1, &from_size) && read_unit(to, meanings & 2, &to_size);
        if (are_known && from_size.dimension == to_size.dimension) {
            *conversion = conversion_between(from_size, to_size);
            return true;
        }
    }
    if (are_known)
        return false;
    /* Case means nothing in a word such as Counts, but it does in a symbol such as MB/s. */
    bool is_word = from.size > 2 && !memchr(from.data, '/', from.size);
    return differ_in_prefix(from, to, conversion) ||
           (is_word && text_is_one_of(from, text_excerpt(to).text));
}

bool units_are_equal(Text a, Text b)
{
    UnitConversion conversion;
    return unit_conversion_find(a, b, &conversion) && conversion.offset == 0 &&
           fabs(conversion.multiplier / conversion.divisor - 1) < 1e-12;
}

bool unit_convert(double *value, Text from, Text to)
{
    UnitConversion conversion;
    if (!unit_conversion_find(from, to, &conversion))
        return false;
    *value = unit_conversion_apply(conversion, *value);
    return true;
}
