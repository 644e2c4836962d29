/* The lag is fitted, and not read off a match: a match may lie anywhere in the free space, while an
 * engineer wants the delay that lines the traces up best. */
#ifndef SKORO_EXPLAIN_LAG_FIT_H
#define SKORO_EXPLAIN_LAG_FIT_H

#include "core/geometry/diagram.h"

enum { LAG_FIT_ROWS = 97 };

/* The delay of the system, at most `range` either way, that best fits the end of the curves; 0 if
 * none stands out. `scratch` holds LAG_FIT_ROWS rows. */
double lag_fit(const Diagram *diagram, double range, double *scratch);

#endif
