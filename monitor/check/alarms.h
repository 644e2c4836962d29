/* A check's alarms: raising and clearing them, and putting them into words. */
#ifndef SKORO_ALARMS_H
#define SKORO_ALARMS_H

#include "check.h"

/* After the judge has a new verdict, from the row at `time`. */
void alarms_apply_verdict(Check *check, Judge *judge, double time);

/* Clears the side's blind alarms that good samples have outlasted. */
void alarms_heal(Check *check, SkoroSide side);

/* Unlike check_raise, it leaves the feed alone, so it is safe while a row is on its way. */
void alarms_raise_overrun(Check *check, SkoroSide side);

#endif
