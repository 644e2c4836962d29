#include "fault_fit.h"

/* In standard deviations: no sample costs more than one that is this far off. */
static const double OUTLIER = 4;

/* A fault is explained if this share of the episode is left within the noise, or within a share of
 * its size. */
static const double EXPLAINED = 0.85, NOISES_LEFT = 2.5, SIZE_LEFT = 0.3, MOST_SIZE_LEFT = 0.8;

typedef struct {
    Episode *episode;
    SkoroFault kind;
    double scatter;
    double amount;
    double references[MOST_PICKS]; /* at the lag last tried; NaN where that is not sure */
} Fitting;

static Fitting fitting_of(Episode *episode, SkoroFault kind)
{
    double least = larger(episode->violation->tolerance, episode->size) / 20;
    return (Fitting){episode, kind, larger(episode->noise, least), .amount = 0};
}

static double error_at(const Fitting *fitting, size_t pick)
{
    double reference = fitting->references[pick], value = fitting->episode->values[pick];
    switch (fitting->kind) {
    case SKORO_FAULT_OFFSET:
        return value - reference - fitting->amount;
    case SKORO_FAULT_GAIN:
        return value - reference * fitting->amount;
    case SKORO_FAULT_STUCK:
        return value - fitting->amount;
    default:
        return value - reference;
    }
}

/* Least squares, over the picks whose error is within the limit. */
static void estimate(Fitting *fitting, double limit)
{
    double sum = 0, weights = 0;
    for (size_t k = fitting->episode->first; k < fitting->episode->end; k++) {
        double slope = fitting->kind == SKORO_FAULT_GAIN ? fitting->references[k] : 1;
        double error = error_at(fitting, k);
        if (fabs(error) <= limit) {
            sum += slope * error;
            weights += slope * slope;
        }
    }
    fitting->amount += weights > 0 ? sum / weights : 0;
}

/* What is not known costs as much as a usual sample. */
static double cost_of(const Fitting *fitting, double error)
{
    double deviations = (isnan(error) ? fitting->episode->noise : error) / fitting->scatter;
    return smaller(deviations * deviations, OUTLIER * OUTLIER) / 2;
}

static double sure_gap(const Episode *episode, size_t pick)
{
    return episode->is_at_edge[pick] ? NAN : episode->gaps[pick];
}

/* The fault fills the margin, or reaches some way into it and there begins or ends. */
static double margin_cost(const Fitting *fitting, size_t from, size_t end, bool is_before)
{
    bool is_in_time = fitting->kind == SKORO_FAULT_LATE;
    double faulty = 0, healthy = 0, best_saving = 0;
    for (size_t k = from; k < end; k++) {
        size_t pick = is_before ? from + end - 1 - k : k;
        faulty += cost_of(fitting, error_at(fitting, pick));
        healthy += cost_of(fitting,
                           is_in_time ? sure_gap(fitting->episode, pick)
                                      : fitting->episode->values[pick] - fitting->references[pick]);
        best_saving = larger(best_saving, healthy - faulty);
    }
    return smaller(faulty, healthy - best_saving + COST_OF_CHANGE);
}

static double cost_at(void *context, double lag)
{
    Fitting *fitting = context;
    Episode *episode = fitting->episode;
    for (size_t k = 0; k < episode->count; k++)
        fitting->references[k] = episode_sure_reference(episode, episode->times[k] - lag);
    if (fitting->kind != SKORO_FAULT_LATE) {
        estimate(fitting, INFINITY);
        estimate(fitting, larger(OUTLIER * fitting->scatter, episode->size / 2));
    }
    double cost = margin_cost(fitting, 0, episode->first, true) +
                  margin_cost(fitting, episode->end, episode->count, false);
    for (size_t k = episode->first; k < episode->end; k++)
        cost += cost_of(fitting, error_at(fitting, k));
    return cost;
}

/* A system that moves by much of its tolerance does not stand still, however large the fault. */
static double most_left(const Fitting *fitting)
{
    const Episode *episode = fitting->episode;
    double share = SIZE_LEFT * episode->size;
    if (fitting->kind == SKORO_FAULT_STUCK)
        share = smaller(share, episode->violation->tolerance / 4);
    return smaller(larger(NOISES_LEFT * episode->noise, share), MOST_SIZE_LEFT * episode->size);
}

static double cost_if_explained(Fitting *fitting, double lag)
{
    const Episode *episode = fitting->episode;
    double cost = cost_at(fitting, lag), limit = most_left(fitting), explained = 0, known = 0,
           healthy = 0;
    for (size_t k = episode->first; k < episode->end; k++) {
        double error = error_at(fitting, k);
        known += !isnan(error);
        explained += fabs(error) <= limit;
        healthy += !isnan(error) && fabs(episode->gaps[k]) <= limit;
    }
    bool is_known = 2 * known >= (double)(episode->end - episode->first);
    return is_known && explained >= EXPLAINED * known && healthy < EXPLAINED * known ? cost
                                                                                     : INFINITY;
}

/* Otherwise a system that stands still may just be off. */
static bool reference_moves(const Episode *episode)
{
    double least = INFINITY, most = -INFINITY;
    for (size_t k = episode->first - (episode->first > 0); k < episode->end; k++) {
        least = smaller(least, episode->values[k] - episode->gaps[k]);
        most = larger(most, episode->values[k] - episode->gaps[k]);
    }
    return most - least > episode->violation->tolerance / 2;
}

FaultFit fault_fit_in_value(Episode *episode, SkoroFault kind)
{
    Fitting fitting = fitting_of(episode, kind);
    double lag = episode->lag;
    if (kind != SKORO_FAULT_STUCK)
        lag = best_fitting_lag(cost_at, &fitting,
                               (Interval){-episode->violation->early, episode->violation->late},
                               lag, 6);
    double cost = cost_if_explained(&fitting, lag);
    if (kind == SKORO_FAULT_STUCK && !reference_moves(episode))
        cost = INFINITY;
    return (FaultFit){{kind, fitting.amount}, cost};
}

double fault_fit_cost_of_any(Episode *episode)
{
    Fitting fitting = fitting_of(episode, SKORO_FAULT_OTHER);
    double cost = 2 * COST_OF_CHANGE;
    for (size_t k = 0; k < episode->count; k++)
        cost +=
            cost_of(&fitting, k >= episode->first && k < episode->end ? NAN : sure_gap(episode, k));
    return cost;
}

/* Unlike the cost, it keeps falling as a lag that is far off comes nearer. */
static double mean_gap_at(Episode *episode, double lag)
{
    enum { PROBES = 64 };
    double sum = 0, known = 0, probes = 0;
    for (size_t k = episode->first; k < episode->end;
         k += 1 + (episode->end - episode->first) / PROBES) {
        double time = episode->times[k] - lag;
        probes++;
        if (series_covers(&episode->reference, time)) {
            sum += fabs(episode->values[k] - series_at(&episode->reference, time));
            known++;
        }
    }
    return 2 * known >= probes ? sum / known : INFINITY;
}

/* What the reference does in the episode must turn up in the system too, or else any shift that
 * moves a missing pulse out of sight would do. */
static bool system_follows(Episode *episode, double lag)
{
    double followed = 0, all = 0, known = 0;
    for (size_t k = episode->first; k < episode->end; k++) {
        double time = episode->times[k] - episode->lag + lag;
        if (!series_covers(&episode->system, time))
            continue;
        double reference = episode->values[k] - episode->gaps[k];
        double weight = episode->gaps[k] * episode->gaps[k];
        if (fabs(series_at(&episode->system, time) - reference) <= episode->size / 2)
            followed += weight;
        all += weight;
        known++;
    }
    return 4 * known >= (double)(episode->end - episode->first) && 4 * followed >= all;
}

/* The lags that are tried at first grow by this factor. */
static const double GROWTH = 1.08;

/* Sizes of a lag, at which the mean gap has its first dips that are deep enough. */
static size_t find_dips(Episode *episode, double way, double least, double *dips, size_t most)
{
    enum { MOST_TRIED = 80 };
    double farthest = (series_end(&episode->reference) - series_start(&episode->reference)) / 2;
    double before = INFINITY, here = mean_gap_at(episode, way * least);
    size_t count = 0;
    for (int k = 0; k < MOST_TRIED && count < most && least * pow(GROWTH, k) <= farthest; k++) {
        double after = mean_gap_at(episode, way * least * pow(GROWTH, k + 1));
        if (here < before && here <= after && here < episode->size / 2)
            dips[count++] = least * pow(GROWTH, k);
        before = here;
        here = after;
    }
    return count;
}

static FaultFit fit_dip(Episode *episode, double way, double allowed, double dip)
{
    Fitting fitting = fitting_of(episode, SKORO_FAULT_LATE);
    double near = way * larger(allowed, dip / GROWTH / GROWTH), far = way * dip * GROWTH * GROWTH;
    double lag = best_fitting_lag(cost_at, &fitting,
                                  (Interval){smaller(near, far), larger(near, far)}, way * dip, 2);
    double cost = cost_if_explained(&fitting, lag);
    if (fabs(lag) <= allowed || !system_follows(episode, lag))
        cost = INFINITY;
    return (FaultFit){{way > 0 ? SKORO_FAULT_LATE : SKORO_FAULT_EARLY, fabs(lag)}, cost};
}

static double gaps_of_all(void *context, double lag)
{
    Episode *episode = context;
    SkoroTrace system = episode->system.trace;
    double sum = 0, first = episode->times[episode->first], last = episode->times[episode->end - 1];
    series_at(&episode->system, first - 4 * episode->step);
    for (size_t k = episode->system.place;
         k < system.count && system.times[k] <= last + 4 * episode->step; k++) {
        double gap = system.values[k] - series_at(&episode->reference, system.times[k] - lag);
        sum += smaller(fabs(gap), episode->size);
    }
    return sum;
}

double fault_fit_sharpen_lag(Episode *episode, double lag)
{
    double reach = fabs(lag) * (GROWTH - 1);
    return best_fitting_lag(gaps_of_all, episode, (Interval){lag - reach, lag + reach}, lag, 1);
}

FaultFit fault_fit_in_time(Episode *episode)
{
    enum { MOST_DIPS = 2 };
    /* A periodic signal fits a period further on just as well, but for chance. */
    static const double CLEARLY_BETTER = 0.3;
    FaultFit best = {{SKORO_FAULT_OTHER, NAN}, INFINITY};
    for (int way = 1; way >= -1; way -= 2) {
        double allowed = way > 0 ? episode->violation->late : episode->violation->early;
        double dips[MOST_DIPS];
        size_t count = find_dips(episode, way, larger(allowed, episode->step / 4), dips, MOST_DIPS);
        for (size_t k = 0; k < count; k++) {
            FaultFit fit = fit_dip(episode, way, allowed, dips[k]);
            bool is_nearer = fit.diagnosis.amount < best.diagnosis.amount;
            if (is_nearer ? CLEARLY_BETTER * fit.cost <= best.cost + 1 && isfinite(fit.cost)
                          : fit.cost + 1 < CLEARLY_BETTER * best.cost)
                best = fit;
        }
    }
    return best;
}
