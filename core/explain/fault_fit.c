#include "fault_fit.h"

#include "lag_search.h"

/* In standard deviations: no sample costs more than one with this error. */
static const double OUTLIER = 4;

/* A fault explains an anomaly if the fraction EXPLAINED of the samples have a small residual. The
 * other constants define small, in max_residual. */
static const double EXPLAINED = 0.85, RESIDUAL_IN_NOISE = 2.5, RESIDUAL_IN_RMS = 0.3,
                    MAX_RESIDUAL_IN_RMS = 0.8;

typedef struct {
    Anomaly *anomaly;
    SkoroFault kind; /* SKORO_FAULT_LATE stands for early too */
    double scatter;  /* the standard deviation that errors are measured in */
    double amount;
    double references[MAX_KEPT_SAMPLES]; /* at the lag last tried; NaN where uncertain */
} FaultModel;

static FaultModel model_of(Anomaly *anomaly, SkoroFault kind)
{
    double min_scatter = larger(anomaly->violation->tolerance, anomaly->rms) / 20;
    return (FaultModel){anomaly, kind, larger(anomaly->noise, min_scatter), .amount = 0};
}

static double error_at(const FaultModel *model, size_t index)
{
    double reference = model->references[index], value = model->anomaly->values[index];
    switch (model->kind) {
    case SKORO_FAULT_OFFSET:
        return value - reference - model->amount;
    case SKORO_FAULT_GAIN:
        return value - reference * model->amount;
    case SKORO_FAULT_STUCK:
        return value - model->amount;
    default:
        return value - reference;
    }
}

/* Updates the amount by least squares, over the kept samples whose error is within the limit. */
static void estimate(FaultModel *model, double limit)
{
    double sum = 0, weights = 0;
    for (size_t k = model->anomaly->first; k < model->anomaly->end; k++) {
        double slope = model->kind == SKORO_FAULT_GAIN ? model->references[k] : 1;
        double error = error_at(model, k);
        if (fabs(error) <= limit) {
            sum += slope * error;
            weights += slope * slope;
        }
    }
    model->amount += weights > 0 ? sum / weights : 0;
}

/* An unknown error, which is NaN, costs as much as typical noise. */
static double cost_of(const FaultModel *model, double error)
{
    double deviations = (isnan(error) ? model->anomaly->noise : error) / model->scatter;
    return smaller(deviations * deviations, OUTLIER * OUTLIER) / 2;
}

static double certain_difference(const Anomaly *anomaly, size_t index)
{
    return anomaly->is_at_edge[index] ? NAN : anomaly->differences[index];
}

/* The cheaper of two explanations: the fault fills the whole margin, or it begins or ends somewhere
 * within the margin. */
static double margin_cost(const FaultModel *model, size_t from, size_t end, bool is_before)
{
    bool is_in_time = model->kind == SKORO_FAULT_LATE;
    double faulty = 0, healthy = 0, best_saving = 0;
    for (size_t k = from; k < end; k++) {
        size_t index = is_before ? from + end - 1 - k : k;
        faulty += cost_of(model, error_at(model, index));
        healthy +=
            cost_of(model, is_in_time ? certain_difference(model->anomaly, index)
                                      : model->anomaly->values[index] - model->references[index]);
        best_saving = larger(best_saving, healthy - faulty);
    }
    return smaller(faulty, healthy - best_saving + COST_OF_CHANGE);
}

/* Fits the amount at one lag, and returns the cost of the anomaly and both margins. */
static double cost_at(void *context, double lag)
{
    FaultModel *model = context;
    Anomaly *anomaly = model->anomaly;
    for (size_t k = 0; k < anomaly->count; k++)
        model->references[k] = anomaly_certain_reference(anomaly, anomaly->times[k] - lag);
    if (model->kind != SKORO_FAULT_LATE) {
        estimate(model, INFINITY);
        estimate(model, larger(OUTLIER * model->scatter, anomaly->rms / 2));
    }
    double cost = margin_cost(model, 0, anomaly->first, true) +
                  margin_cost(model, anomaly->end, anomaly->count, false);
    for (size_t k = anomaly->first; k < anomaly->end; k++)
        cost += cost_of(model, error_at(model, k));
    return cost;
}

/* The largest error that counts as explained. A system that moves by much of its tolerance is not
 * stuck, however large the fault is. */
static double max_residual(const FaultModel *model)
{
    const Anomaly *anomaly = model->anomaly;
    double fraction = RESIDUAL_IN_RMS * anomaly->rms;
    if (model->kind == SKORO_FAULT_STUCK)
        fraction = smaller(fraction, anomaly->violation->tolerance / 4);
    return smaller(larger(RESIDUAL_IN_NOISE * anomaly->noise, fraction),
                   MAX_RESIDUAL_IN_RMS * anomaly->rms);
}

/* The cost is infinite unless the fault explains most samples and a healthy system does not. */
static double cost_if_explained(FaultModel *model, double lag)
{
    const Anomaly *anomaly = model->anomaly;
    double cost = cost_at(model, lag), limit = max_residual(model), explained = 0, known = 0,
           healthy = 0;
    for (size_t k = anomaly->first; k < anomaly->end; k++) {
        double error = error_at(model, k);
        known += !isnan(error);
        explained += fabs(error) <= limit;
        healthy += !isnan(error) && fabs(anomaly->differences[k]) <= limit;
    }
    bool is_known = 2 * known >= (double)(anomaly->end - anomaly->first);
    return is_known && explained >= EXPLAINED * known && healthy < EXPLAINED * known ? cost
                                                                                     : INFINITY;
}

/* Unless the reference moves, a constant system may just have an offset. */
static bool reference_moves(const Anomaly *anomaly)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t k = anomaly->first - (anomaly->first > 0); k < anomaly->end; k++) {
        low = smaller(low, anomaly->values[k] - anomaly->differences[k]);
        high = larger(high, anomaly->values[k] - anomaly->differences[k]);
    }
    return high - low > anomaly->violation->tolerance / 2;
}

FaultFit fault_fit_in_value(Anomaly *anomaly, SkoroFault kind)
{
    FaultModel model = model_of(anomaly, kind);
    double lag = anomaly->lag;
    if (kind != SKORO_FAULT_STUCK)
        lag = lag_search_minimise(cost_at, &model,
                                  (Interval){-anomaly->violation->early, anomaly->violation->late},
                                  lag, 6);
    double cost = cost_if_explained(&model, lag);
    if (kind == SKORO_FAULT_STUCK && !reference_moves(anomaly))
        cost = INFINITY;
    return (FaultFit){{kind, model.amount}, cost};
}

double fault_fit_baseline_cost(Anomaly *anomaly)
{
    FaultModel model = model_of(anomaly, SKORO_FAULT_OTHER);
    double cost = 2 * COST_OF_CHANGE;
    for (size_t k = 0; k < anomaly->count; k++)
        cost += cost_of(
            &model, k >= anomaly->first && k < anomaly->end ? NAN : certain_difference(anomaly, k));
    return cost;
}

/* Unlike the capped cost, this keeps falling as a lag approaches the true one from far away. */
static double mean_difference_at(Anomaly *anomaly, double lag)
{
    enum { PROBES = 64 };
    double sum = 0, known = 0, probes = 0;
    for (size_t k = anomaly->first; k < anomaly->end;
         k += 1 + (anomaly->end - anomaly->first) / PROBES) {
        double time = anomaly->times[k] - lag;
        probes++;
        if (series_covers(&anomaly->reference, time)) {
            sum += fabs(anomaly->values[k] - series_at(&anomaly->reference, time));
            known++;
        }
    }
    return 2 * known >= probes ? sum / known : INFINITY;
}

/* Whether what the reference does during the anomaly appears in the system at this lag. Without
 * this test, any lag that moves a missing pulse out of the kept samples would fit. */
static bool system_follows(Anomaly *anomaly, double lag)
{
    double followed = 0, all = 0, known = 0;
    for (size_t k = anomaly->first; k < anomaly->end; k++) {
        double time = anomaly->times[k] - anomaly->lag + lag;
        if (!series_covers(&anomaly->system, time))
            continue;
        double reference = anomaly->values[k] - anomaly->differences[k];
        double weight = anomaly->differences[k] * anomaly->differences[k];
        if (fabs(series_at(&anomaly->system, time) - reference) <= anomaly->rms / 2)
            followed += weight;
        all += weight;
        known++;
    }
    return 4 * known >= (double)(anomaly->end - anomaly->first) && 4 * followed >= all;
}

/* The coarse search tries lags that grow by this factor. */
static const double GROWTH = 1.08;

/* Writes the magnitudes of the first lags at which the mean difference has a deep local minimum,
 * and returns their number. */
static size_t find_dips(Anomaly *anomaly, double direction, double min_lag, double *dips,
                        size_t max_count)
{
    enum { MAX_TRIED = 80 };
    double farthest = (series_end(&anomaly->reference) - series_start(&anomaly->reference)) / 2;
    double before = INFINITY, here = mean_difference_at(anomaly, direction * min_lag);
    size_t count = 0;
    for (int k = 0; k < MAX_TRIED && count < max_count && min_lag * pow(GROWTH, k) <= farthest;
         k++) {
        double after = mean_difference_at(anomaly, direction * min_lag * pow(GROWTH, k + 1));
        if (here < before && here <= after && here < anomaly->rms / 2)
            dips[count++] = min_lag * pow(GROWTH, k);
        before = here;
        here = after;
    }
    return count;
}

static FaultFit fit_dip(Anomaly *anomaly, double direction, double allowed, double dip)
{
    FaultModel model = model_of(anomaly, SKORO_FAULT_LATE);
    double near = direction * larger(allowed, dip / GROWTH / GROWTH),
           far = direction * dip * GROWTH * GROWTH;
    double lag = lag_search_minimise(
        cost_at, &model, (Interval){smaller(near, far), larger(near, far)}, direction * dip, 2);
    double cost = cost_if_explained(&model, lag);
    if (fabs(lag) <= allowed || !system_follows(anomaly, lag))
        cost = INFINITY;
    return (FaultFit){{direction > 0 ? SKORO_FAULT_LATE : SKORO_FAULT_EARLY, fabs(lag)}, cost};
}

static double total_difference(void *context, double lag)
{
    Anomaly *anomaly = context;
    SkoroTrace system = anomaly->system.trace;
    double sum = 0, first = anomaly->times[anomaly->first], last = anomaly->times[anomaly->end - 1];
    series_at(&anomaly->system, first - 4 * anomaly->step);
    for (size_t k = anomaly->system.index;
         k < system.count && system.times[k] <= last + 4 * anomaly->step; k++) {
        double difference =
            system.values[k] - series_at(&anomaly->reference, system.times[k] - lag);
        sum += smaller(fabs(difference), anomaly->rms);
    }
    return sum;
}

double fault_fit_refine_lag(Anomaly *anomaly, double lag)
{
    double range = fabs(lag) * (GROWTH - 1);
    return lag_search_minimise(total_difference, anomaly, (Interval){lag - range, lag + range}, lag,
                               1);
}

FaultFit fault_fit_in_time(Anomaly *anomaly)
{
    enum { MAX_DIPS = 2 };
    /* A periodic signal fits equally well one period further on, so a larger lag must be clearly
     * better. */
    static const double CLEARLY_BETTER = 0.3;
    FaultFit best = {{SKORO_FAULT_OTHER, NAN}, INFINITY};
    for (int direction = 1; direction >= -1; direction -= 2) {
        double allowed = direction > 0 ? anomaly->violation->late : anomaly->violation->early;
        double dips[MAX_DIPS];
        size_t count =
            find_dips(anomaly, direction, larger(allowed, anomaly->step / 4), dips, MAX_DIPS);
        for (size_t k = 0; k < count; k++) {
            FaultFit fit = fit_dip(anomaly, direction, allowed, dips[k]);
            bool is_nearer = fit.diagnosis.amount < best.diagnosis.amount;
            if (is_nearer ? CLEARLY_BETTER * fit.cost <= best.cost + 1 && isfinite(fit.cost)
                          : fit.cost + 1 < CLEARLY_BETTER * best.cost)
                best = fit;
        }
    }
    return best;
}
