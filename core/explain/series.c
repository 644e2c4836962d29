#include "series.h"

double series_at(Series *series, double time)
{
    const double *times = series->trace.times, *values = series->trace.values;
    size_t low = times[series->index] <= time ? series->index : 0, stride = 1;
    for (; stride < series->trace.count - low && times[low + stride] <= time; stride *= 2)
        low += stride;
    while ((stride /= 2) > 0)
        low += stride < series->trace.count - low && times[low + stride] <= time ? stride : 0;
    series->index = low;
    if (series->hold || times[low] >= time || low + 1 == series->trace.count)
        return values[low];
    return values[low] +
           (values[low + 1] - values[low]) * (time - times[low]) / (times[low + 1] - times[low]);
}

typedef struct {
    double (*cost)(void *context, double lag);
    void *context;
    Interval lags;
    double preferred;
    double lag, min_cost;
} LagSearch;

static void try_lag(LagSearch *search, double lag)
{
    lag = smaller(search->lags.to, larger(search->lags.from, lag));
    double cost = search->cost(search->context, lag);
    bool is_nearer = fabs(lag - search->preferred) < fabs(search->lag - search->preferred);
    if (cost < search->min_cost || (cost == search->min_cost && is_nearer)) {
        search->lag = lag;
        search->min_cost = cost;
    }
}

double lag_search_minimise(double (*cost)(void *context, double lag), void *context, Interval lags,
                           double preferred, int steps)
{
    enum { REFINEMENTS = 5 };
    LagSearch search = {cost, context, lags, preferred, preferred, INFINITY};
    try_lag(&search, preferred);
    double step = (lags.to - lags.from) / (2 * steps);
    for (int k = 0; step > 0 && k <= 2 * steps; k++)
        try_lag(&search, lags.from + k * step);
    for (int k = 0; step > 0 && k < REFINEMENTS; k++) {
        double middle = search.lag;
        step /= 2;
        try_lag(&search, middle - step);
        try_lag(&search, middle + step);
    }
    return search.lag;
}
