/* Infers from a column of dates such as 03/04/2026 whether the day, the month or the year comes
 * first. A date that is invalid in an order rules that order out. Failing that, a log that runs
 * from one day into the next shows the order. */
#ifndef SKORO_CSV_DATE_ORDER_H
#define SKORO_CSV_DATE_ORDER_H

#include "adapters/sample/calendar.h"

/* What a column's dates show about the order of day, month and year. */
typedef struct {
    unsigned refuted;    /* a bit for each DateOrder in which some date was invalid */
    unsigned continuing; /* a bit for each order in which a day of several rows led into the next */
    bool has_dates;      /* some date needed an order */
    bool differ;         /* two valid orders gave different times */
    bool has_repeated_day;    /* two successive dates fell on one day */
    double last[DATE_ORDERS]; /* the previous date in each order, in seconds */
} DateEvidence;

void date_evidence_add(DateEvidence *evidence, Text date);

/* Returns DATE_UNKNOWN while two orders remain that give different times, or if none remains. */
DateOrder date_evidence_order(const DateEvidence *evidence);

/* Whether further dates cannot help: the column needs no order, or at most one order remains. */
bool date_evidence_is_final(const DateEvidence *evidence);

#endif
