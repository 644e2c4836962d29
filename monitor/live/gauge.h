/* Measures each check's distance and lag, diagnoses its alarm, and publishes its status. This is
 * the costly part of a status, so it runs on copies, on its own thread, and for a bounded share of
 * the time. */
#ifndef SKORO_GAUGE_H
#define SKORO_GAUGE_H

#include "parts.h"

typedef struct Gauge Gauge;

Gauge *gauge_start(const Parts *parts, Problem *problem);

/* After loop_calls_close. Takes null. */
void gauge_stop(Gauge *gauge);

#endif
