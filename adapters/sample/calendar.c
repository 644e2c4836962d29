#include "calendar.h"

#include <ctype.h>
#include <time.h>

#include "adapters/base/memory.h"

enum { SECONDS_PER_DAY = 86400 };

/* Each take_ function parses the start of `text`, and advances `text` past what it has read. */
static bool take_one_of(Text *text, const char *characters)
{
    if (text->size == 0 || text->data[0] == '\0' || !strchr(characters, text->data[0]))
        return false;
    *text = text_after(*text, 1);
    return true;
}

static bool take_digits(Text *text, size_t min_digits, size_t max_digits, int *number)
{
    size_t count = 0;
    for (*number = 0; count < max_digits && count < text->size && is_digit(text->data[count]);
         count++)
        *number = *number * 10 + (text->data[count] - '0');
    *text = text_after(*text, count);
    return count >= min_digits;
}

/* Takes one of the names, or at least its first three letters. Returns its number from 1, or 0. */
static int take_name(Text *text, const char *const *names)
{
    size_t size = 0;
    while (size < text->size && isalpha((unsigned char)text->data[size]))
        size++;
    for (int k = 0; size >= 3 && names[k]; k++) {
        if (strncasecmp(text->data, names[k], size) == 0) {
            *text = text_after(*text, size);
            return k + 1;
        }
    }
    return 0;
}

static void skip_weekday(Text *text)
{
    static const char *const WEEKDAYS[] = {"monday", "tuesday",  "wednesday", "thursday",
                                           "friday", "saturday", "sunday",    NULL};
    if (take_name(text, WEEKDAYS) > 0) {
        take_one_of(text, ",");
        *text = text_trim(*text);
    }
}

/* A day, month or year, and how many digits it is written with. A month's name has 0 digits. */
typedef struct {
    int number;
    size_t digits;
} DatePart;

static bool take_date_part(Text *text, DatePart *part)
{
    static const char *const MONTHS[] = {"january",  "february", "march",  "april",     "may",
                                         "june",     "july",     "august", "september", "october",
                                         "november", "december", NULL};
    size_t size = text->size;
    if (take_digits(text, 1, 4, &part->number)) {
        part->digits = size - text->size;
        return true;
    }
    *part = (DatePart){take_name(text, MONTHS), 0};
    return part->number > 0;
}

/* Returns the order that the date's form implies, or else `order`. If that is unknown, a date with
 * dots and a four-digit year has the day first. */
static DateOrder implied_order(const DatePart parts[3], char separator, DateOrder order)
{
    if (parts[0].digits == 4)
        return DATE_YMD;
    if (parts[1].digits == 0)
        return DATE_DMY;
    if (parts[0].digits == 0)
        return DATE_MDY;
    return order == DATE_UNKNOWN && separator == '.' && parts[2].digits == 4 ? DATE_DMY : order;
}

/* Computes the Unix time of the date's midnight. Returns false if there is no such date. */
static bool date_seconds(DatePart year, DatePart month, DatePart day, int64_t *seconds)
{
    enum { FIRST_SHORT_YEAR = 1970 };
    if (year.digits == 2)
        year.number += year.number < FIRST_SHORT_YEAR % 100 ? 2000 : 1900;
    struct tm date = {
        .tm_year = year.number - 1900, .tm_mon = month.number - 1, .tm_mday = day.number};
    *seconds = timegm(&date);
    return (year.digits == 2 || year.digits == 4) && month.digits <= 2 && day.digits <= 2 &&
           day.digits > 0 && date.tm_mon == month.number - 1 && date.tm_mday == day.number;
}

/* ISO 8601's basic format, as in 20250314T. Without a time after it, it would be a plain number. */
static bool take_basic_date(Text *text, int64_t *seconds)
{
    DatePart year = {0, 4}, month = {0, 2}, day = {0, 2};
    return take_digits(text, 4, 4, &year.number) && take_digits(text, 2, 2, &month.number) &&
           take_digits(text, 2, 2, &day.number) && text->size > 0 &&
           strchr("T_- ", text->data[0]) && date_seconds(year, month, day, seconds);
}

/* In Mar 14 09:30:00 2025, the year comes last. A system's log omits it. */
static bool take_year_at_end(Text *text, DatePart *year)
{
    Text time = text_trim(*text), end = text_after(*text, text->size > 5 ? text->size - 5 : 0);
    if (time.size < 3 || !memchr(time.data, ':', 3))
        return false;
    int number = 0;
    if (take_one_of(&end, " ") && take_digits(&end, 4, 4, &number)) {
        year->number = number;
        text->size -= 5;
    }
    return true;
}

static bool take_separated_date(Text *text, DateOrder order, int64_t *seconds)
{
    DatePart parts[3] = {[2] = {1970, 4}};
    if (!take_date_part(text, &parts[0]) || text->size == 0)
        return false;
    char separator = text->data[0];
    if (!take_one_of(text, "-/. "))
        return false;
    *text = separator == ' ' ? text_trim(*text) : *text;
    if (!take_date_part(text, &parts[1]))
        return false;
    if (separator == ' ')
        take_one_of(text, ",");
    /* Spaces separate the parts only if one is a month's name, as in 14 Mar 2025. */
    if (separator == ' ' && parts[0].digits > 0 && parts[1].digits > 0)
        return false;
    /* A date with no year, such as 3/4, differs from a fraction only by the time that follows. */
    bool lacks_year = (separator == '/' && text_starts_with(*text, text_of(" "))) ||
                      (separator == ' ' && take_year_at_end(text, &parts[2]));
    if (!lacks_year && !(take_one_of(text, separator == '.'   ? "."
                                           : separator == ' ' ? " "
                                                              : "-/") &&
                         take_date_part(text, &parts[2])))
        return false;
    switch (implied_order(parts, separator, order)) {
    case DATE_DMY:
        return date_seconds(parts[2], parts[1], parts[0], seconds);
    case DATE_MDY:
        return date_seconds(parts[2], parts[0], parts[1], seconds);
    case DATE_YMD:
        return date_seconds(parts[0], parts[1], parts[2], seconds);
    default:
        return false;
    }
}

static bool take_date(Text *text, DateOrder order, int64_t *seconds)
{
    skip_weekday(text);
    Text basic = *text;
    if (!take_basic_date(&basic, seconds))
        return take_separated_date(text, order, seconds);
    *text = basic;
    return true;
}

/* Returns the decimals of a second, in nanoseconds. */
static int64_t take_fraction(Text *text)
{
    int64_t nanoseconds = 0, digit_value = NANOSECONDS_PER_SECOND;
    if (!take_one_of(text, ".,"))
        return 0;
    for (int digit = 0; take_digits(text, 1, 1, &digit);) {
        digit_value /= 10;
        nanoseconds += digit * digit_value;
    }
    return nanoseconds;
}

static bool take_time_of_day(Text *text, bool follows_date, int64_t *seconds, int64_t *nanoseconds)
{
    int hours = 0, minutes = 0, whole_seconds = 0;
    if (!take_digits(text, 1, follows_date ? 2 : 4, &hours))
        return false;
    bool has_colons = take_one_of(text, ":");
    if (!(has_colons || follows_date) || !take_digits(text, 2, 2, &minutes))
        return false;
    bool has_seconds =
        (!has_colons || take_one_of(text, ":")) && take_digits(text, 2, 2, &whole_seconds);
    if (!has_seconds && !follows_date && text->size > 0 && strchr(".,", text->data[0])) {
        /* A spreadsheet's 12:34.5 is minutes and seconds. */
        whole_seconds = minutes;
        minutes = hours;
        hours = 0;
    }
    *nanoseconds = take_fraction(text);
    *text = text_trim(*text);
    Text half = {text->data, text->size == 2 || (text->size > 2 && text->data[2] == ' ') ? 2 : 0};
    if (text_is_one_of(half, "am|pm") && hours < 24) {
        hours = hours % 12 + (text_is_one_of(half, "pm") ? 12 : 0);
        *text = text_trim(text_after(*text, half.size));
    }
    *seconds = (hours * 60 + minutes) * 60 + whole_seconds;
    return minutes < 60 && whole_seconds <= 60 && (hours < 100 || has_seconds);
}

/* The American zones are those of RFC 5322. IST is missing, since it has three common meanings. */
static bool read_zone_name(Text text, int *minutes)
{
    static const struct {
        const char *names;
        int minutes;
    } ZONES[] = {{"|z|ut|utc|gmt|wet", 0},
                 {"cet|mez|west|bst", 60},
                 {"cest|mesz|eet|sast", 120},
                 {"eest|msk", 180},
                 {"hkt|sgt|awst", 480},
                 {"jst|kst", 540},
                 {"acst", 570},
                 {"aest", 600},
                 {"acdt", 630},
                 {"aedt", 660},
                 {"nzst", 720},
                 {"nzdt", 780},
                 {"edt", -240},
                 {"est|cdt", -300},
                 {"cst|mdt", -360},
                 {"mst|pdt", -420},
                 {"pst|akdt", -480},
                 {"akst", -540},
                 {"hst", -600}};
    for (size_t k = 0; k < COUNT_OF(ZONES); k++) {
        *minutes = ZONES[k].minutes;
        if (text_is_one_of(text, ZONES[k].names))
            return true;
    }
    return false;
}

/* A name may follow the offset, as in +0100 CET or +01:00[Europe/Berlin], and adds nothing. */
static bool read_zone(Text text, int *minutes)
{
    if (read_zone_name(text, minutes))
        return true;
    bool has_name = text.size > 3 && text_is_one_of((Text){text.data, 3}, "utc|gmt");
    text = text_after(text, has_name ? 3 : 0);
    int sign = text.data[0] == '-' ? -1 : 1, hours = 0;
    *minutes = 0;
    if (!take_one_of(&text, "Z") &&
        !(take_one_of(&text, "+-") && take_digits(&text, has_name ? 1 : 2, 2, &hours)))
        return false;
    take_one_of(&text, ":");
    if (text.size > 0 && is_digit(text.data[0]) && !take_digits(&text, 2, 2, minutes))
        return false;
    *minutes = sign * (hours * 60 + *minutes);
    text = text_trim(text);
    return hours <= 14 && (text.size == 0 || text.data[0] == '[' || text.data[0] == '(' ||
                           isalpha((unsigned char)text.data[0]));
}

CalendarParts timestamp_parse_in_order(Text text, DateOrder order, Timestamp *timestamp)
{
    int64_t midnight = 0, seconds = 0, nanoseconds = 0;
    int zone = 0;
    Text rest = text_trim(text);
    bool has_date = take_date(&rest, order, &midnight);
    if (!has_date) {
        rest = text_trim(text);
        midnight = 0;
    }
    /* After 2025-03-14, a dash would start a zone. */
    bool has_time =
        !has_date || take_one_of(&rest, "Tt _,:") || (rest.size > 6 && take_one_of(&rest, "-"));
    rest = text_trim(rest);
    if (has_time
            ? !take_time_of_day(&rest, has_date, &seconds, &nanoseconds) || !read_zone(rest, &zone)
            : rest.size > 0)
        return CALENDAR_NONE;
    if (!timestamp_from_parts(midnight + seconds - 60 * (int64_t)zone, nanoseconds, timestamp))
        return CALENDAR_NONE;
    if (seconds > SECONDS_PER_DAY)
        return has_date ? CALENDAR_NONE : CALENDAR_LONG_TIME;
    return !has_date ? CALENDAR_TIME : has_time ? CALENDAR_BOTH : CALENDAR_DATE;
}

CalendarParts timestamp_parse_calendar(Text text, Timestamp *timestamp)
{
    return timestamp_parse_in_order(text, DATE_UNKNOWN, timestamp);
}

NumberText timestamp_calendar_text(Timestamp timestamp)
{
    int64_t seconds = 0, nanoseconds = 0;
    timestamp_to_parts(timestamp, &seconds, &nanoseconds);
    struct tm date;
    gmtime_r(&(time_t){(time_t)seconds}, &date);
    NumberText printed;
    size_t size = strftime(printed.text, sizeof printed.text, "%Y-%m-%dT%H:%M:%S", &date);
    snprintf(printed.text + size, sizeof printed.text - size, ".%09dZ", (int)nanoseconds);
    return printed;
}
