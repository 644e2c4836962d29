#include "elapsed.h"

#include <ctype.h>
#include <math.h>

#include "adapters/base/memory.h"
#include "calendar.h"

static const struct {
    const char *names;
    double nanoseconds;
} PARTS[] = {{"d|day|days", 86400e9},
             {"h|hr|hrs|hour|hours", 3600e9},
             {"m|min|mins|minute|minutes", 60e9},
             {"s|sec|secs|second|seconds", 1e9},
             {"ms", 1e6},
             {"us", 1e3}};

/* The parts that were taken so far. Each is smaller than the one before. */
typedef struct {
    int64_t nanoseconds;
    size_t count, next; /* `next` is the largest of PARTS that may still come */
} Sum;

static bool is_in_number(char character)
{
    return is_digit(character) || character == '.';
}

/* In ISO 8601, a T follows the D of the days. */
static bool is_in_unit(char character)
{
    return isalpha((unsigned char)character) && character != 'T';
}

static Text take_while(Text *text, bool (*belongs)(char))
{
    Text taken = {text->data, 0};
    while (taken.size < text->size && belongs(text->data[taken.size]))
        taken.size++;
    *text = text_trim(text_after(*text, taken.size));
    return taken;
}

static bool take_character(Text *text, char character)
{
    bool is_there = text->size > 0 && text->data[0] == character;
    *text = text_trim(text_after(*text, is_there));
    return is_there;
}

static bool add_part(Sum *sum, Text number, Text unit)
{
    double value = 0;
    while (sum->next < COUNT_OF(PARTS) && !text_is_one_of(unit, PARTS[sum->next].names))
        sum->next++;
    if (sum->next == COUNT_OF(PARTS) || !number_parse(number, &value) ||
        value * PARTS[sum->next].nanoseconds > 1e18)
        return false;
    sum->nanoseconds += llrint(value * PARTS[sum->next++].nanoseconds);
    sum->count++;
    return true;
}

static void take_parts(Text *text, Sum *sum)
{
    for (Text rest = *text; rest.size > 0; *text = rest) {
        Text number = take_while(&rest, is_in_number), unit = take_while(&rest, is_in_unit);
        Sum more = *sum;
        if (!add_part(&more, number, unit))
            return;
        *sum = more;
        take_character(&rest, ',');
    }
}

/* .NET writes the days before a point. */
static void take_dotted_days(Text *text, Sum *sum)
{
    const char *point = memchr(text->data, '.', text->size),
               *colon = memchr(text->data, ':', text->size);
    size_t size = point && colon && point < colon ? (size_t)(point - text->data) : 0;
    if (size > 0 && add_part(sum, (Text){text->data, size}, text_of("d")))
        *text = text_after(*text, size + 1);
}

bool elapsed_parse(Text text, Timestamp *timestamp)
{
    int64_t sign = take_character(&text, '-') ? -1 : 1;
    bool is_iso = take_character(&text, 'P');
    Sum sum = {0};
    take_parts(&text, &sum);
    if (is_iso && (sum.next > 1 || !take_character(&text, 'T')))
        return false;
    if (is_iso)
        take_parts(&text, &sum);
    *timestamp = (Timestamp){sign * sum.nanoseconds, 0, NANOSECONDS_PER_SECOND};
    if (text.size == 0 || is_iso || sum.next > 1)
        return text.size == 0 && sum.count + is_iso > 1;
    /* In "-1 days +23:59:59", the sign belongs to the days alone. */
    int64_t clock_sign = sum.count > 0 ? 1 : sign;
    take_character(&text, '+');
    take_dotted_days(&text, &sum);
    Timestamp clock;
    CalendarParts parts = timestamp_parse_calendar(text, &clock);
    if (parts != CALENDAR_TIME && (parts != CALENDAR_LONG_TIME || sum.count > 0))
        return false;
    timestamp->ticks = sign * sum.nanoseconds + clock_sign * clock.ticks;
    return true;
}
