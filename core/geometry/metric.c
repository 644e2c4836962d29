#include "metric.h"

#include <float.h>
#include <stdlib.h>

/* Relative to the threshold. */
static const double TIE_MARGIN = 1e-9;

bool metric_init(Metric *metric, const SkoroOptions *options)
{
    *metric = (Metric){.signals = options->signal_count,
                       /* With one signal the norms agree, and Linf is the cheapest. */
                       .norm = options->signal_count == 1 ? SKORO_LINF : options->norm,
                       .weights = calloc(options->signal_count, VECTOR_WIDTH * sizeof(double)),
                       .time_tolerance = options->time_tolerance};
    if (!metric->weights)
        return false;
    metric_select_signals(metric, options->signals, CHOOSE_ALL, 0);
    metric_set_threshold(metric, options->threshold);
    return true;
}

void metric_free(Metric *metric)
{
    free(metric->weights);
}

void metric_select_signals(Metric *metric, const SkoroSignal *signals, SignalChoice choice,
                           size_t signal)
{
    for (size_t k = 0; k < metric->signals; k++) {
        bool counts = choice == CHOOSE_ALL || (choice == CHOOSE_ONLY) == (k == signal);
        double weight = counts ? 1 / signals[k].tolerance : 0;
        for (size_t copy = 0; copy < VECTOR_WIDTH; copy++)
            metric->weights[copy * metric->signals + k] = weight;
    }
}

void metric_set_delta(Metric *metric, double distance)
{
    metric->delta = distance;
    metric->max_lag = isinf(metric->time_tolerance) ? INFINITY : distance * metric->time_tolerance;
    metric->rounding = 0;
}

void metric_set_threshold(Metric *metric, double threshold)
{
    metric_set_delta(metric, threshold * (1 + TIE_MARGIN));
    /* Days into a run, the last bit of a timestamp is worth more than the margin. */
    metric->rounding = DBL_EPSILON;
}

double metric_distance(const Metric *metric, CurvePoint a, CurvePoint b)
{
    double time_distance = a.time == b.time ? 0 : fabs(a.time - b.time) / metric->time_tolerance;
    return larger(time_distance, metric_value_distance(metric, a.values, b.values));
}

void metric_interpolate(const Metric *metric, Segment segment, double fraction, double *values)
{
    const double *start = segment.start.values, *end = segment.end.values;
    for (size_t k = 0; k < metric->signals; k++)
        values[k] = fraction == 1 ? end[k] : start[k] + fraction * (end[k] - start[k]);
}
