/* Estimates the system's lag over all signals, for statuses and for blame.
 *
 * The lag is fitted rather than read from a match. A match may lie anywhere in the free space,
 * while an engineer wants the delay that aligns the traces best. */
#ifndef SKORO_EXPLAIN_LAG_FIT_H
#define SKORO_EXPLAIN_LAG_FIT_H

#include "core/geometry/diagram.h"

enum { LAG_FIT_ROWS = 97 };

/* Returns the lag, within `range` of 0, that best fits the end of the curves, or 0 if none stands
 * out. `scratch` holds LAG_FIT_ROWS rows. */
double lag_fit(const Diagram *diagram, double range, double *scratch);

#endif
