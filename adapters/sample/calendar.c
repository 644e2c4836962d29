#include "calendar.h"

#include <time.h>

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

/* A day, month or year, and how many digits it is written with. A month's name has 0 digits. */
typedef struct {
    int number;
    size_t digits;
} DatePart;

static bool take_date_part(Text *text, DatePart *part)
{
    static const char *const MONTHS[] = {"jan", "feb", "mar", "apr", "may", "jun",
                                         "jul", "aug", "sep", "oct", "nov", "dec"};
    size_t size = text->size;
    if (take_digits(text, 1, 4, &part->number)) {
        part->digits = size - text->size;
        return true;
    }
    for (int month = 0; size >= 3 && month < 12; month++) {
        if (text_is_one_of((Text){text->data, 3}, MONTHS[month])) {
            *part = (DatePart){month + 1, 0};
            *text = text_after(*text, 3);
            return true;
        }
    }
    return false;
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

/* ISO 8601's basic format, as in 20250314T. Without the T it would be a plain number. */
static bool take_basic_date(Text *text, int64_t *seconds)
{
    DatePart year = {0, 4}, month = {0, 2}, day = {0, 2};
    return take_digits(text, 4, 4, &year.number) && take_digits(text, 2, 2, &month.number) &&
           take_digits(text, 2, 2, &day.number) && text_starts_with(*text, text_of("T")) &&
           date_seconds(year, month, day, seconds);
}

static bool take_separated_date(Text *text, DateOrder order, int64_t *seconds)
{
    DatePart parts[3] = {[2] = {1970, 4}};
    if (!take_date_part(text, &parts[0]) || text->size == 0)
        return false;
    char separator = text->data[0];
    if (!take_one_of(text, "-/. ") || !take_date_part(text, &parts[1]))
        return false;
    /* Spaces separate the parts only if one is a month's name, as in 14 Mar 2025. */
    if (separator == ' ' && parts[0].digits > 0 && parts[1].digits > 0)
        return false;
    /* A date with no year, such as 3/4, differs from a fraction only by the time that follows. */
    bool lacks_year = separator == '/' && text_starts_with(*text, text_of(" "));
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

/* Adds the time of day to `seconds`. */
static bool take_time_of_day(Text *text, bool follows_date, int64_t *seconds, int64_t *nanoseconds)
{
    int hours = 0, minutes = 0, whole_seconds = 0;
    if (!take_digits(text, 1, 2, &hours))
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
    if (text_is_one_of(*text, "am|pm")) {
        hours = hours % 12 + (text_is_one_of(*text, "pm") ? 12 : 0);
        text->size = 0;
    }
    *seconds += (hours * 60 + minutes) * 60 + whole_seconds;
    return minutes < 60 && whole_seconds <= 60;
}

static bool take_zone(Text *text, int64_t *seconds)
{
    if (text_is_one_of(*text, "|z|utc|gmt"))
        return true;
    int sign = text->data[0] == '-' ? -1 : 1, hours = 0, minutes = 0;
    if (!take_one_of(text, "+-") || !take_digits(text, 2, 2, &hours))
        return false;
    take_one_of(text, ":");
    if (text->size > 0 && !take_digits(text, 2, 2, &minutes))
        return false;
    *seconds -= (int64_t)sign * (hours * 60 + minutes) * 60;
    return text->size == 0;
}

CalendarParts timestamp_parse_in_order(Text text, DateOrder order, Timestamp *timestamp)
{
    int64_t seconds = 0, nanoseconds = 0;
    Text rest = text_trim(text);
    bool has_date = take_date(&rest, order, &seconds);
    if (!has_date) {
        rest = text_trim(text);
        seconds = 0;
    }
    bool has_time = !has_date || take_one_of(&rest, "Tt _");
    rest = text_trim(rest);
    if (has_time ? !take_time_of_day(&rest, has_date, &seconds, &nanoseconds) ||
                       !take_zone(&rest, &seconds)
                 : rest.size > 0)
        return CALENDAR_NONE;
    if (!timestamp_from_parts(seconds, nanoseconds, timestamp))
        return CALENDAR_NONE;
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
