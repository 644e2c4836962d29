/* Finds the lag that minimises a caller's cost function, by a grid search and a few halvings of the
 * step. Diagnoses and retimings use it, each with a cost of its own. */
#ifndef SKORO_EXPLAIN_LAG_SEARCH_H
#define SKORO_EXPLAIN_LAG_SEARCH_H

#include "core/geometry/metric.h"

/* The grid has `steps` steps on either side of the middle of `lags`. Among lags of equal cost, the
 * one nearest `preferred` is returned. */
double lag_search_minimise(double (*cost)(void *context, double lag), void *context, Interval lags,
                           double preferred, int steps);

#endif
