#include "anomaly.h"

#include <stdlib.h>

#include "lag_search.h"

/* In squared standard deviations: a sample above SUSPECT is evidence of a fault, and no sample
 * counts for more than OUTLIER. */
static const double SUSPECT = 3, OUTLIER = 16;

/* The standard deviation of healthy samples is assumed to be the larger of these fractions of the
 * tolerance and of the largest excess near the violation. */
static const double SCATTER_IN_TOLERANCE = 1.0 / 3, SCATTER_IN_VIOLATION = 1.0 / 12;

/* Whether a segment of the reference changes by more than the tolerance, and far more than one of
 * its neighbours. */
static bool is_jump(const Anomaly *anomaly, size_t segment)
{
    SkoroTrace trace = anomaly->reference.trace;
    if (segment == 0 || segment >= trace.count - 2)
        return false;
    const double *values = trace.values + segment;
    double rise = fabs(values[1] - values[0]);
    return rise > anomaly->violation->tolerance &&
           rise > 4 * smaller(fabs(values[0] - values[-1]), fabs(values[2] - values[1]));
}

double anomaly_certain_reference(Anomaly *anomaly, double time)
{
    Series *reference = &anomaly->reference;
    double value = series_at(reference, time);
    size_t index = reference->index;
    const double *times = reference->trace.times + index;
    if (!series_covers(reference, time))
        return NAN;
    double longest =
        larger(anomaly->step, larger(anomaly->violation->early, anomaly->violation->late));
    bool is_at_edge = (is_jump(anomaly, index) && times[1] - times[0] <= 2 * longest) ||
                      (is_jump(anomaly, index - 1) && time - times[0] < anomaly->step / 2) ||
                      (is_jump(anomaly, index + 1) && times[1] - time < anomaly->step / 2);
    return is_at_edge ? NAN : value;
}

enum { MAX_PROBES = 256 };

/* Indices of the system's samples whose difference depends on the lag. */
typedef struct {
    Anomaly *anomaly;
    size_t samples[MAX_PROBES], count;
} LagProbes;

static double healthy_cost(void *context, double lag)
{
    const LagProbes *probes = context;
    Anomaly *anomaly = probes->anomaly;
    SkoroTrace system = anomaly->system.trace;
    double cost = 0, cap = anomaly->violation->tolerance;
    for (const size_t *k = probes->samples; k < probes->samples + probes->count; k++) {
        double difference =
            system.values[*k] - series_at(&anomaly->reference, system.times[*k] - lag);
        cost += smaller(difference * difference, cap * cap);
    }
    return cost;
}

/* Fits the lag at the samples where the reference is changing. Each difference is capped at the
 * tolerance, so the faulty samples have little influence. */
static double fit_healthy_lag(Anomaly *anomaly)
{
    const SkoroViolation *violation = anomaly->violation;
    SkoroTrace system = anomaly->system.trace;
    Series before = anomaly->reference, after = before;
    LagProbes probes = {anomaly, .count = 0};
    for (size_t k = 0, met = 0, stride = 1; k < system.count; k++) {
        double change = series_at(&after, system.times[k] + violation->early) -
                        series_at(&before, system.times[k] - violation->late);
        if (fabs(change) < violation->tolerance / 8 || met++ % stride != 0)
            continue;
        probes.samples[probes.count++] = k;
        if (probes.count < MAX_PROBES)
            continue;
        /* The array is full, so keep every second probe. */
        for (probes.count = 0; probes.count < MAX_PROBES / 2; probes.count++)
            probes.samples[probes.count] = probes.samples[2 * probes.count];
        stride *= 2;
    }
    return lag_search_minimise(healthy_cost, &probes,
                               (Interval){-violation->early, violation->late}, 0, 8);
}

static double difference_of(Anomaly *anomaly, size_t sample)
{
    SkoroTrace system = anomaly->system.trace;
    return system.values[sample] -
           series_at(&anomaly->reference, system.times[sample] - anomaly->lag);
}

/* The part of a sample's difference that timing cannot explain. An edge could lie anywhere between
 * two samples, so the reference may move by one step either way. */
static double excess_of(Anomaly *anomaly, size_t sample)
{
    SkoroTrace system = anomaly->system.trace;
    Series *reference = &anomaly->reference;
    double time = system.times[sample] - anomaly->lag, value = system.values[sample];
    double early = series_at(reference, time - anomaly->step);
    Series ahead = *reference;
    double at = series_at(&ahead, time), late = series_at(&ahead, time + anomaly->step);
    double outside =
        larger(value - larger(at, larger(early, late)), smaller(at, smaller(early, late)) - value);
    double bend = fabs(early - 2 * at + late);
    return series_covers(reference, time) ? larger(0, larger(outside, fabs(value - at) - bend)) : 0;
}

/* Samples of the system, as [from, end). */
typedef struct {
    size_t from, end;
} SampleRange;

/* The samples that can have caused the violation. */
static SampleRange find_near(const Anomaly *anomaly)
{
    const SkoroViolation *violation = anomaly->violation;
    double max_lag = larger(violation->early, violation->late);
    Series system = anomaly->system, reference = anomaly->reference;
    series_at(&reference, nextafter(violation->time, -INFINITY));
    double earliest =
        smaller(violation->time - 2 * anomaly->step, reference.trace.times[reference.index]);
    series_at(&system, earliest - 2 * max_lag);
    size_t from = system.index;
    series_at(&system, violation->time + max_lag + anomaly->step);
    return (SampleRange){from, system.index + 1};
}

/* Finds the range with the largest sum of evidence, among those that overlap `near`. This is the
 * maximum subarray problem. */
static SampleRange find_worst(const double *excesses, size_t count, SampleRange near,
                              double scatter)
{
    SampleRange worst = {0, 0};
    double max_sum = 0, sum = 0;
    for (size_t k = 0, from = 0; k < count; k++) {
        if (sum <= 0 && k < near.end) {
            from = k;
            sum = 0;
        }
        double deviations = excesses[k] / scatter;
        sum += smaller(deviations * deviations, OUTLIER) - SUSPECT;
        if (k >= near.from && sum > max_sum && deviations * deviations > SUSPECT) {
            worst = (SampleRange){from, k + 1};
            max_sum = sum;
        }
    }
    return worst;
}

/* Keeps at most `max_count` evenly spaced samples of the range. */
static void keep_samples(Anomaly *anomaly, SampleRange range, size_t max_count)
{
    SkoroTrace system = anomaly->system.trace;
    size_t length = range.end - range.from, count = length < max_count ? length : max_count;
    for (size_t k = 0; k < count; k++) {
        size_t sample = range.from + (count > 1 ? k * (length - 1) / (count - 1) : 0);
        double time = system.times[sample];
        anomaly->times[anomaly->count] = time;
        anomaly->values[anomaly->count] = system.values[sample];
        double difference = anomaly->differences[anomaly->count] = difference_of(anomaly, sample);
        anomaly->is_at_edge[anomaly->count++] =
            isnan(anomaly_certain_reference(anomaly, time - anomaly->lag)) &&
            excess_of(anomaly, sample) < fabs(difference) / 2;
    }
}

static int by_value(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

static double median_of(double *values, size_t count)
{
    qsort(values, count, sizeof *values, by_value);
    return count > 0 ? values[count / 2] : 0;
}

double anomaly_noise_among(const Anomaly *anomaly, size_t from, size_t end)
{
    /* The median size of a second difference of white noise, in standard deviations. */
    static const double MEDIAN_BEND = 1.652;
    double bends[MAX_KEPT_SAMPLES];
    size_t count = 0;
    for (const double *difference = anomaly->differences + from;
         difference + 2 < anomaly->differences + end; difference++)
        bends[count++] = fabs(difference[0] - 2 * difference[1] + difference[2]);
    return median_of(bends, count) / MEDIAN_BEND;
}

/* Sets the anomaly's noise, rms and height. */
static void measure(Anomaly *anomaly)
{
    enum { ENOUGH_FOR_NOISE = 48 };
    size_t count = anomaly->end - anomaly->first, tops = 0;
    anomaly->noise = count >= ENOUGH_FOR_NOISE
                         ? anomaly_noise_among(anomaly, anomaly->first, anomaly->end)
                         : anomaly_noise_among(anomaly, 0, anomaly->count);
    size_t certain = 0;
    for (size_t k = anomaly->first; k < anomaly->end; k++)
        certain += !anomaly->is_at_edge[k];
    double differences[ANOMALY_SAMPLES], squares = 0, peak = 0;
    count = 0;
    for (size_t k = anomaly->first; k < anomaly->end; k++) {
        if (certain > 0 && anomaly->is_at_edge[k])
            continue;
        double difference = differences[count++] = anomaly->differences[k];
        squares += difference * difference;
        peak = fabs(difference) > fabs(peak) ? difference : peak;
    }
    for (size_t k = 0; k < count; k++) {
        if (fabs(differences[k] - peak) <= 3 * anomaly->noise)
            differences[tops++] = differences[k];
    }
    anomaly->rms = sqrt(squares / (double)count);
    anomaly->height = median_of(differences, tops);
}

static double sign_change_rate(Anomaly *anomaly, SampleRange range)
{
    double sign_changes = 0, before = difference_of(anomaly, range.from);
    for (size_t k = range.from + 1; k < range.end; k++) {
        double difference = difference_of(anomaly, k);
        sign_changes += difference * before < 0;
        before = difference;
    }
    return sign_changes / (double)(range.end - range.from);
}

/* excess_of discounts the samples at the reference's edges. This adds those next to the range back,
 * if their differences are large. */
static SampleRange extend_over_edges(Anomaly *anomaly, SampleRange range, double min_difference)
{
    enum { MAX_ADDED = 3 };
    for (int k = 0; k < MAX_ADDED && range.from > 0 &&
                    fabs(difference_of(anomaly, range.from - 1)) > min_difference;
         k++)
        range.from--;
    for (int k = 0; k < MAX_ADDED && range.end < anomaly->system.trace.count &&
                    fabs(difference_of(anomaly, range.end)) > min_difference;
         k++)
        range.end++;
    return range;
}

static SampleRange find_range(Anomaly *anomaly)
{
    size_t count = anomaly->system.trace.count;
    double *excesses = malloc(count * sizeof *excesses), largest = 0;
    if (!excesses)
        return (SampleRange){0, 0};
    for (size_t k = 0; k < count; k++)
        excesses[k] = excess_of(anomaly, k);
    SampleRange near = find_near(anomaly);
    for (size_t k = near.from; k < near.end; k++)
        largest = larger(largest, excesses[k]);
    double scatter = larger(SCATTER_IN_TOLERANCE * anomaly->violation->tolerance,
                            SCATTER_IN_VIOLATION * largest);
    SampleRange worst = find_worst(excesses, count, near, scatter);
    free(excesses);
    return worst.from < worst.end ? extend_over_edges(anomaly, worst, sqrt(OUTLIER) * scatter)
                                  : worst;
}

bool anomaly_find(Anomaly *anomaly, const SkoroViolation *violation)
{
    SkoroTrace system = violation->traces[SKORO_SYSTEM];
    *anomaly = (Anomaly){violation,
                         {violation->traces[SKORO_REFERENCE], violation->hold, 0},
                         {system, violation->hold, 0},
                         .step = violation->step};
    anomaly->lag = fit_healthy_lag(anomaly);
    SampleRange range = find_range(anomaly);
    if (range.from == range.end)
        return false;

    size_t margin =
        range.end - range.from > MARGIN_SAMPLES ? range.end - range.from : MARGIN_SAMPLES;
    keep_samples(anomaly, (SampleRange){range.from > margin ? range.from - margin : 0, range.from},
                 MARGIN_SAMPLES);
    anomaly->first = anomaly->count;
    keep_samples(anomaly, range, ANOMALY_SAMPLES);
    anomaly->end = anomaly->count;
    keep_samples(anomaly,
                 (SampleRange){range.end, system.count - range.end > margin ? range.end + margin
                                                                            : system.count},
                 MARGIN_SAMPLES);
    anomaly->duration = system.times[range.end - 1] - system.times[range.from];
    anomaly->has_both_ends =
        range.from > 0 && range.end < system.count &&
        series_covers(&anomaly->reference, system.times[range.end] - anomaly->lag);
    anomaly->sign_change_rate = sign_change_rate(anomaly, range);
    measure(anomaly);
    return true;
}
