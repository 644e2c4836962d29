/* Parses dates and times of day, as they appear in messages and CSV files, into timestamps. A time
 * is UTC unless its text has an offset or a zone. A time of day with no date counts from
 * midnight. */
#ifndef SKORO_SAMPLE_CALENDAR_H
#define SKORO_SAMPLE_CALENDAR_H

#include "timestamp.h"

/* Which parts a text has. */
typedef enum {
    CALENDAR_NONE, /* the text is not a date or a time */
    CALENDAR_DATE = 1,
    CALENDAR_TIME = 2,
    CALENDAR_BOTH = 3,
    CALENDAR_LONG_TIME, /* such as 47:00:00, with no date: either a duration or damage */
    CALENDAR_DURATION,  /* see elapsed.h */
} CalendarParts;

/* Parses an ISO 8601 date, a time of day, or both. It also accepts other dates whose form shows
 * their order, such as 14 Mar 2025 and 14.03.2025. */
CalendarParts timestamp_parse_calendar(Text text, Timestamp *timestamp);

/* The order of day, month and year in an ambiguous date such as 03/04/2026. */
typedef enum { DATE_UNKNOWN, DATE_DMY, DATE_MDY, DATE_YMD, DATE_ORDERS } DateOrder;

/* Like timestamp_parse_calendar, but also accepts ambiguous dates unless `order` is DATE_UNKNOWN. A
 * date with no year is in 1970. */
CalendarParts timestamp_parse_in_order(Text text, DateOrder order, Timestamp *timestamp);

/* Prints ISO 8601 in UTC, with nine decimals. */
NumberText timestamp_calendar_text(Timestamp timestamp);

#endif
