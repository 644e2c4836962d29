/* Dates and times of day as text. */
#ifndef SKORO_SAMPLE_CALENDAR_H
#define SKORO_SAMPLE_CALENDAR_H

#include "timestamp.h"

typedef enum {
    CALENDAR_NONE,
    CALENDAR_DATE = 1,
    CALENDAR_CLOCK = 2,
    CALENDAR_BOTH = 3
} CalendarParts;

/* Reads an ISO 8601 date, a time of day, or both; UTC unless it gives an offset. */
CalendarParts timestamp_parse_calendar(Text text, Timestamp *timestamp);

/* For a date such as 03/04/2026, which does not tell by itself. */
typedef enum { DATE_UNKNOWN, DATE_DMY, DATE_MDY, DATE_YMD, DATE_ORDERS } DateOrder;

/* Also reads such dates, unless the order is unknown. One with no year is in 1970. */
CalendarParts timestamp_parse_in_order(Text text, DateOrder order, Timestamp *timestamp);

NumberText timestamp_calendar_text(Timestamp timestamp);

#endif
