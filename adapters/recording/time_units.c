#include "time_units.h"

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

Text unit_without_brackets(Text text)
{
    text = text_trim(text);
    if (text.size >= 2 && strchr("[(<", text.data[0]) && strchr("])>", text.data[text.size - 1]))
        text = text_trim((Text){text.data + 1, text.size - 2});
    return text;
}

bool time_unit_read(Text text, TimeUnit *unit)
{
    text = unit_without_brackets(text);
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
