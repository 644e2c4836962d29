/* Minimises a cost over a range of lags. */
#ifndef SKORO_EXPLAIN_LAG_SEARCH_H
#define SKORO_EXPLAIN_LAG_SEARCH_H

#include "core/geometry/metric.h"

/* The lag at which `cost` is least: the best of so many steps either way from the middle of `lags`,
 * and then finer. Of equals, it is the nearest to `preferred`. */
double lag_search_minimise(double (*cost)(void *context, double lag), void *context, Interval lags,
                           double preferred, int steps);

#endif
