/* The distance between two points (t, v) of the curves. Everything else in the core is built on it.
 *
 * The distance is max(norm(v), |t|), where each signal's difference and the difference in time are
 * counted in their own tolerances. Under this metric the Frechet distance of two curves is the
 * Skorokhod distance of their traces (the paper's proposition "From Skorokhod to Frechet";
 * docs/method.md cites the paper). Two points are near if their distance is at most delta. */
#ifndef SKORO_GEOMETRY_METRIC_H
#define SKORO_GEOMETRY_METRIC_H

#include <math.h>

#include "skoro/skoro.h"

/* For a function of an inner loop that is fast only once its constant arguments are known. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* The number of doubles in a vector of vector_loops.c. */
enum { VECTOR_WIDTH = 4 };

/* The weights multiply differences and never samples, so large values with a small tolerance lose
 * no precision. */
typedef struct {
    size_t signals;
    SkoroNorm norm;
    double *weights; /* 1 / tolerance, repeated VECTOR_WIDTH times so a vector can span rows */
    double time_tolerance;
    double delta;    /* near points differ in value by at most this many tolerances */
    double max_lag;  /* and in time by at most this, which is normally delta time tolerances */
    double rounding; /* max_lag grows by this fraction of each timestamp's magnitude */
} Metric;

typedef struct {
    double time;
    const double *values;
} CurvePoint;

typedef struct {
    CurvePoint start, end;
} Segment;

/* A bounding box: the minimum and the maximum of the time and of each signal. */
typedef struct {
    CurvePoint low, high;
} Box;

/* A part of a segment, as fractions of its length. */
typedef struct {
    double from, to; /* empty when from > to */
} Interval;

#define INTERVAL_EMPTY ((Interval){1, 0})

static inline bool interval_is_empty(Interval interval)
{
    return interval.from > interval.to;
}

static inline bool interval_reaches_end(Interval interval)
{
    return interval.to == 1;
}

/* Unlike fmax and fmin, these compile to one instruction. */
static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

static inline double smaller(double a, double b)
{
    return a < b ? a : b;
}

/* Sets delta to the options' threshold. Returns false if memory runs out. */
bool metric_init(Metric *metric, const SkoroOptions *options);
void metric_free(Metric *metric);

typedef enum { CHOOSE_ALL, CHOOSE_ONLY, CHOOSE_ALL_BUT } SignalChoice;

/* Chooses the signals that count: all, only `signal`, or all but `signal`. */
void metric_select_signals(Metric *metric, const SkoroSignal *signals, SignalChoice choice,
                           size_t signal);

/* Sets delta exactly, and max_lag to match. */
void metric_set_delta(Metric *metric, double distance);

/* Sets delta slightly above `threshold`, so that a tie conforms in spite of rounding. */
void metric_set_threshold(Metric *metric, double threshold);

/* As metric_value_distance. `signals` is the metric's, and may be given as a constant. */
ALWAYS_INLINE double metric_value_distance_of(const Metric *metric, size_t signals, const double *a,
                                              const double *b)
{
    const double *weights = metric->weights;
    if (signals == 1)
        return fabs(*a - *b) * *weights;
    double total = 0;
    switch (metric->norm) {
    case SKORO_LINF:
        for (size_t k = 0; k < signals; k++)
            total = larger(total, fabs(a[k] - b[k]) * weights[k]);
        return total;
    case SKORO_L1:
        for (size_t k = 0; k < signals; k++)
            total += fabs(a[k] - b[k]) * weights[k];
        return total;
    default:
        for (size_t k = 0; k < signals; k++) {
            double difference = (a[k] - b[k]) * weights[k];
            total += difference * difference;
        }
        return sqrt(total);
    }
}

/* The norm of the difference of two rows, in tolerances. */
static inline double metric_value_distance(const Metric *metric, const double *a, const double *b)
{
    return metric_value_distance_of(metric, metric->signals, a, b);
}

/* Whether `later` is more than max_lag after `earlier`. */
static inline bool metric_exceeds_max_lag(const Metric *metric, double later, double earlier)
{
    return later - earlier > metric->max_lag + metric->rounding * (fabs(later) + fabs(earlier));
}

/* Only this function decides whether a corner is free, so all cells that share a corner agree. */
static inline bool metric_is_near(const Metric *metric, CurvePoint a, CurvePoint b)
{
    return !metric_exceeds_max_lag(metric, larger(a.time, b.time), smaller(a.time, b.time)) &&
           metric_value_distance(metric, a.values, b.values) <= metric->delta;
}

double metric_distance(const Metric *metric, CurvePoint a, CurvePoint b);

/* Writes the values at `fraction` of the way along a segment. */
void metric_interpolate(const Metric *metric, Segment segment, double fraction, double *values);

#endif
