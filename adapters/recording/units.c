#include "units.h"

#include <math.h>

#include "adapters/base/memory.h"

/* The first spelling of each unit is the one that is printed. */
static const struct {
    const char *spellings;
    TimeUnit unit;
} TIME_UNITS[] = {
    {"s|sec|secs|second|seconds|sek|sekunde|sekunden|seconde|secondes|segundos", {1, 1}},
    {"ms|msec|msecs|milli|millis|millisec|millisecs|millisecond|milliseconds|millisekunden",
     {1000, 1}},
    {"us|usec|usecs|\xC2\xB5s|\xCE\xBCs|\xC2\xB5sec|\xCE\xBCsec|micro|micros|microsec|microsecs|"
     "microsecond|microseconds|mikrosekunden",
     {1000000, 1}},
    {"ns|nsec|nsecs|nano|nanos|nanosec|nanosecs|nanosecond|nanoseconds",
     {NANOSECONDS_PER_SECOND, 1}},
    {"ps|psec|picosecond|picoseconds", {NANOSECONDS_PER_SECOND, 1e-3}},
    {"min|mins|minute|minutes|minuten", {1, 60}},
    {"h|hr|hrs|hour|hours|stunde|stunden", {1, 3600}},
    {"d|day|days|tage", {1, 86400}},
};

static Text without_brackets(Text text)
{
    text = text_trim(text);
    if (text.size >= 2 && strchr("[(<", text.data[0]) && strchr("])>", text.data[text.size - 1]))
        text = text_trim((Text){text.data + 1, text.size - 2});
    return text;
}

bool time_unit_read(Text text, TimeUnit *unit)
{
    text = without_brackets(text);
    text.size -= text.size > 0 && text.data[text.size - 1] == '.';
    size_t factor_size = text.size;
    while (factor_size > 0 && !is_digit(text.data[factor_size - 1]))
        factor_size--;
    double factor = 1;
    if (factor_size > 0 && !(number_parse((Text){text.data, factor_size}, &factor) && factor > 0))
        return false;
    for (size_t k = 0; k < COUNT_OF(TIME_UNITS); k++) {
        if (text_is_one_of(text_trim(text_after(text, factor_size)), TIME_UNITS[k].spellings)) {
            *unit = (TimeUnit){TIME_UNITS[k].unit.per_second, factor * TIME_UNITS[k].unit.seconds};
            return true;
        }
    }
    return false;
}

NumberText time_unit_text(TimeUnit unit)
{
    NumberText text = duration_text(unit.seconds / (double)unit.per_second);
    for (size_t k = 0; k < COUNT_OF(TIME_UNITS); k++) {
        const char *spellings = TIME_UNITS[k].spellings;
        if (TIME_UNITS[k].unit.per_second == unit.per_second &&
            TIME_UNITS[k].unit.seconds == unit.seconds)
            snprintf(text.text, sizeof text.text, "%.*s", (int)strcspn(spellings, "|"), spellings);
    }
    return text;
}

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
    return (Text){0};
}

Text unit_without_prefix(Text unit)
{
    return take_prefix(unit, &(int){0});
}

static bool is_base_unit(Text unit)
{
    return text_is_one_of(
        unit,
        "v|volt|volts|vdc|vac|vrms|a|amp|amps|ampere|w|watt|wh|ah|va|var|ohm|ohms|\xCE\xA9|hz|"
        "n|nm|pa|bar|psi|m|g|l|j|k|c|f|\xC2\xB0|\xC2\xB0\x43|\xC2\xB0\x46|degc|degf|deg|rad|"
        "rpm|%|db|dbm|ppm|lux|lx|mph|kph|m/s2|m/s^2|m/s\xC2\xB2|ft|lb|lbf");
}

bool unit_is_known(Text unit)
{
    unit = without_brackets(unit);
    const char *slash = unit.size > 0 ? memchr(unit.data, '/', unit.size) : NULL;
    Text bare = unit_without_prefix(unit);
    if (is_base_unit(unit) || (bare.data && is_base_unit(bare)) ||
        (unit.size > 0 && !is_digit(unit.data[0]) && time_unit_read(unit, &(TimeUnit){0})))
        return true;
    if (!slash)
        return false;
    Text numerator = {unit.data, (size_t)(slash - unit.data)},
         denominator = text_after(unit, numerator.size + 1);
    return (text_equals(numerator, "1") || unit_is_known(numerator)) &&
           !memchr(denominator.data, '/', denominator.size) && unit_is_known(denominator);
}

static bool are_same(Text a, Text b)
{
    return a.data && b.data && a.size == b.size && text_starts_with(a, b);
}

bool unit_convert(double *value, Text from, Text to)
{
    int from_exponent = 0, to_exponent = 0, exponent = 0;
    Text bare_from = take_prefix(from, &from_exponent), bare_to = take_prefix(to, &to_exponent);
    if (are_same(from, to))
        return true;
    /* A unit such as cm2 or mm3 is not converted, because its prefix counts two or three times. */
    if (from.size > 0 && from.size <= 4 && !memchr(from.data, '/', from.size) &&
        strchr("23\xB2\xB3", from.data[from.size - 1]))
        return false;
    if (are_same(bare_from, to))
        exponent = from_exponent;
    else if (are_same(from, bare_to))
        exponent = -to_exponent;
    else if (are_same(bare_from, bare_to))
        exponent = from_exponent - to_exponent;
    else
        return false;
    *value = exponent < 0 ? *value / pow(10, -exponent) : *value * pow(10, exponent);
    return true;
}
