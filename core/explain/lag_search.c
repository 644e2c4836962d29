#include "lag_search.h"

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
