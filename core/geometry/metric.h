/* The distance between two points (t, v), which is max(norm(v), |t|) with each signal and time in
 * tolerances, and the part of a segment that lies within reach of a point. */
#ifndef SKORO_GEOMETRY_METRIC_H
#define SKORO_GEOMETRY_METRIC_H

#include <math.h>

#include "skoro/skoro.h"

enum { WEIGHT_COPIES = 4 };

/* Differences are scaled, and samples never are, so large values with a small tolerance lose no
 * precision. */
typedef struct {
    size_t signals;
    SkoroNorm norm;
    double *weights; /* 1 / tolerance, WEIGHT_COPIES times over so that vectors can span rows */
    double time_tolerance;
    double delta;    /* the largest free gap in value, in tolerances */
    double max_lag;  /* the largest free gap in time */
    double rounding; /* the share of a stamp's size by which the slack grows */
} Metric;

typedef struct {
    double time;
    const double *values;
} CurvePoint;

typedef struct {
    CurvePoint start, end;
} Segment;

/* The least and the greatest time, and value of each signal, of some points. */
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

bool metric_init(Metric *metric, const SkoroOptions *options);
void metric_free(Metric *metric);

typedef enum { CHOOSE_ALL, CHOOSE_ONLY, CHOOSE_ALL_BUT } SignalChoice;

/* Chooses the signals that count. */
void metric_select_signals(Metric *metric, const SkoroSignal *signals, SignalChoice choice,
                           size_t signal);

/* Frees gaps up to `distance` exactly. */
void metric_set_delta(Metric *metric, double distance);

/* Frees gaps up to `threshold` and a little more, so that rounding never breaks a tie. */
void metric_set_threshold(Metric *metric, double threshold);

static inline double metric_value_distance(const Metric *metric, const double *a, const double *b)
{
    const double *weights = metric->weights;
    double total = 0;
    switch (metric->norm) {
    case SKORO_LINF:
        for (size_t k = 0; k < metric->signals; k++)
            total = larger(total, fabs(a[k] - b[k]) * weights[k]);
        return total;
    case SKORO_L1:
        for (size_t k = 0; k < metric->signals; k++)
            total += fabs(a[k] - b[k]) * weights[k];
        return total;
    default:
        for (size_t k = 0; k < metric->signals; k++) {
            double difference = (a[k] - b[k]) * weights[k];
            total += difference * difference;
        }
        return sqrt(total);
    }
}

/* Whether `later` lies more than the slack after `earlier`. */
static inline bool metric_exceeds_max_lag(const Metric *metric, double later, double earlier)
{
    return later - earlier > metric->max_lag + metric->rounding * (fabs(later) + fabs(earlier));
}

/* The one place that says whether a corner is free, so the cells that share it agree. */
static inline bool metric_is_near(const Metric *metric, CurvePoint a, CurvePoint b)
{
    return !metric_exceeds_max_lag(metric, larger(a.time, b.time), smaller(a.time, b.time)) &&
           metric_value_distance(metric, a.values, b.values) <= metric->delta;
}

double metric_distance(const Metric *metric, CurvePoint a, CurvePoint b);

/* Writes the values at `part` of the way along a segment. */
void metric_interpolate(const Metric *metric, Segment segment, double fraction, double *values);

/* The part of the segment within reach of the point. It holds an end of the segment exactly when
 * the caller says that this end is near. O(n) for Linf and L2; for L1, a few O(n) steps and at most
 * n + 1 of them. Allocates nothing. */
Interval metric_free_interval(const Metric *metric, CurvePoint point, Segment segment,
                              bool start_is_near, bool end_is_near);

/* True only if no segment in the box has a free interval for the point. */
bool metric_is_apart(const Metric *metric, CurvePoint point, Box box);

/* What the segment's free intervals have in common, for the points that span a box; or else empty.
 * Under L1 and L2 it is known only where it is the whole segment. */
Interval metric_common_interval(const Metric *metric, Box box, Segment segment);

#endif
