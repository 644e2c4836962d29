/* Lets a column of dates such as 03/04/2026 settle their order, if it can. */
#ifndef SKORO_DATE_ORDER_H
#define SKORO_DATE_ORDER_H

#include "dialect.h"

void date_evidence_add(DateEvidence *evidence, Text date);

/* Unknown while two orders that give different times are left. */
DateOrder date_evidence_order(const DateEvidence *evidence);

/* Whether no further date could change that. */
bool date_evidence_is_final(const DateEvidence *evidence);

#endif
