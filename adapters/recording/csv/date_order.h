/* Infers from a column of dates such as 03/04/2026 whether the day, the month or the year comes
 * first. A date that is invalid in an order rules that order out. Failing that, a log that runs
 * from one day into the next shows the order. */
#ifndef SKORO_CSV_DATE_ORDER_H
#define SKORO_CSV_DATE_ORDER_H

#include "dialect.h"

void date_evidence_add(DateEvidence *evidence, Text date);

/* Returns DATE_UNKNOWN while two orders remain that give different times, or if none remains. */
DateOrder date_evidence_order(const DateEvidence *evidence);

/* Whether further dates cannot help: the column needs no order, or at most one order remains. */
bool date_evidence_is_final(const DateEvidence *evidence);

#endif
