#include "calendar.h"

#include <time.h>

static bool take_one_of(Text *text, const char *characters)
{
    if (text->size == 0 || text->data[0] == '\0' || !strchr(characters, text->data[0]))
        return false;
    *text = text_after(*text, 1);
    return true;
}

static bool take_digits(Text *text, size_t least, size_t most, int *number)
{
    size_t count = 0;
    for (*number = 0; count < most && count < text->size && is_digit(text->data[count]); count++)
        *number = *number * 10 + (text->data[count] - '0');
    *text = text_after(*text, count);
    return count >= least;
}

/* Year first, or day first with dots. 01/02/2026 could be either month, and is not read. */
static bool take_date(Text *text, int64_t *seconds)
{
    int year = 0, month = 0, day = 0;
    Text iso = *text, basic = *text, dotted = *text;
    if (take_digits(&iso, 4, 4, &year) && take_one_of(&iso, "-/") &&
        take_digits(&iso, 1, 2, &month) && take_one_of(&iso, "-/") && take_digits(&iso, 1, 2, &day))
        *text = iso;
    else if (take_digits(&basic, 4, 4, &year) && take_digits(&basic, 2, 2, &month) &&
             take_digits(&basic, 2, 2, &day) && text_starts_with(basic, text_of("T")))
        *text = basic;
    else if (take_digits(&dotted, 1, 2, &day) && take_one_of(&dotted, ".") &&
             take_digits(&dotted, 1, 2, &month) && take_one_of(&dotted, ".") &&
             take_digits(&dotted, 4, 4, &year))
        *text = dotted;
    else
        return false;
    struct tm date = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    *seconds = timegm(&date);
    return date.tm_mon == month - 1 && date.tm_mday == day;
}

static int64_t take_fraction(Text *text)
{
    int64_t nanoseconds = 0, worth = NANOSECONDS_PER_SECOND;
    if (!take_one_of(text, ".,"))
        return 0;
    for (int digit = 0; take_digits(text, 1, 1, &digit);) {
        worth /= 10;
        nanoseconds += digit * worth;
    }
    return nanoseconds;
}

static bool take_clock(Text *text, bool follows_date, int64_t *seconds, int64_t *nanoseconds)
{
    int hours = 0, minutes = 0, whole = 0;
    if (!take_digits(text, 1, 2, &hours))
        return false;
    bool has_colons = take_one_of(text, ":");
    if (!(has_colons || follows_date) || !take_digits(text, 2, 2, &minutes))
        return false;
    bool has_seconds = (!has_colons || take_one_of(text, ":")) && take_digits(text, 2, 2, &whole);
    if (!has_seconds && !follows_date && text->size > 0 && strchr(".,", text->data[0])) {
        /* A spreadsheet's 12:34.5 is minutes and seconds. */
        whole = minutes;
        minutes = hours;
        hours = 0;
    }
    *nanoseconds = take_fraction(text);
    *text = text_trim(*text);
    if (text_is_one_of(*text, "am|pm")) {
        hours = hours % 12 + (text_is_one_of(*text, "pm") ? 12 : 0);
        text->size = 0;
    }
    *seconds += (hours * 60 + minutes) * 60 + whole;
    return minutes < 60 && whole <= 60;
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

CalendarParts stamp_parse_calendar(Text text, Stamp *stamp)
{
    int64_t seconds = 0, nanoseconds = 0;
    Text rest = text_trim(text);
    bool has_date = take_date(&rest, &seconds);
    if (!has_date) {
        rest = text_trim(text);
        seconds = 0;
    }
    bool has_clock = !has_date || take_one_of(&rest, "Tt _");
    if (has_clock
            ? !take_clock(&rest, has_date, &seconds, &nanoseconds) || !take_zone(&rest, &seconds)
            : rest.size > 0)
        return CALENDAR_NONE;
    if (!stamp_from_parts(seconds, nanoseconds, stamp))
        return CALENDAR_NONE;
    return !has_date ? CALENDAR_CLOCK : has_clock ? CALENDAR_BOTH : CALENDAR_DATE;
}

Numeral stamp_calendar_text(Stamp stamp)
{
    int64_t seconds = 0, nanoseconds = 0;
    stamp_to_parts(stamp, &seconds, &nanoseconds);
    struct tm date;
    gmtime_r(&(time_t){(time_t)seconds}, &date);
    Numeral numeral;
    size_t size = strftime(numeral.text, sizeof numeral.text, "%Y-%m-%dT%H:%M:%S", &date);
    snprintf(numeral.text + size, sizeof numeral.text - size, ".%09dZ", (int)nanoseconds);
    return numeral;
}
