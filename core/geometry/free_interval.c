/* This follows the paper's section "Computing Free Space Cell Boundaries": the interval for the
 * values is intersected with the interval for the time. */
#include "free_interval.h"

static inline LinearTerm signal_term(const Metric *metric, CurvePoint point, Segment segment,
                                     size_t k)
{
    return linear_term(point.values[k], segment.start.values[k], segment.end.values[k],
                       metric->weights[k]);
}

static Interval clip_linf(const Metric *metric, CurvePoint point, Segment segment,
                          Interval interval)
{
    for (size_t k = 0; k < metric->signals; k++) {
        LinearTerm term = signal_term(metric, point, segment, k);
        if (isinf(term.offset))
            return INTERVAL_EMPTY;
        interval = interval_clip(interval, term, metric->delta);
    }
    return interval;
}

/* Narrows the interval to the chord that the ball around the point cuts from the line. Working from
 * the nearest point avoids the cancellation in the paper's discriminant. This also corrects the
 * paper, which omits the case of a segment of length 0 (its A = 0). */
static Interval clip_l2(const Metric *metric, CurvePoint point, Segment segment, Interval interval)
{
    double length2 = 0, along = 0;
    for (size_t k = 0; k < metric->signals; k++) {
        LinearTerm term = signal_term(metric, point, segment, k);
        length2 += term.slope * term.slope;
        along -= term.offset * term.slope;
    }
    double nearest = length2 > 0 ? along / length2 : 0;
    double half_chord2 = metric->delta * metric->delta;
    for (size_t k = 0; k < metric->signals; k++) {
        LinearTerm term = signal_term(metric, point, segment, k);
        double difference = term.offset + nearest * term.slope;
        half_chord2 -= difference * difference;
    }
    if (!(half_chord2 >= 0))
        return INTERVAL_EMPTY;
    double half = length2 > 0 ? sqrt(half_chord2 / length2) : INFINITY;
    return (Interval){larger(interval.from, nearest - half), smaller(interval.to, nearest + half)};
}

/* Returns the first fraction from `x` on, in the direction +1 or -1, at which the sum of the
 * differences is at most delta; a result outside [0, 1] means that there is none. The sum is convex
 * and piecewise linear, so Newton's method never overshoots and ends exactly. This corrects the
 * paper, which maximises the sum instead of finding where it is at most delta. */
static double find_l1_entry(const Metric *metric, CurvePoint point, Segment segment, double x,
                            double direction)
{
    double last_rate = -INFINITY;
    while (x >= 0 && x <= 1) {
        double excess = -metric->delta, rate = 0;
        for (size_t k = 0; k < metric->signals; k++) {
            LinearTerm term = signal_term(metric, point, segment, k);
            double difference = term.offset + x * term.slope;
            excess += fabs(difference);
            rate += difference == 0 ? fabs(term.slope)
                                    : copysign(1, difference) * direction * term.slope;
        }
        bool is_same_piece = rate <= last_rate;
        if (excess <= 0 || is_same_piece)
            return x;
        if (!(rate < 0))
            break;
        x -= direction * excess / rate;
        last_rate = rate;
    }
    return direction * INFINITY;
}

static Interval clip_l1(const Metric *metric, CurvePoint point, Segment segment, Interval interval)
{
    double from = find_l1_entry(metric, point, segment, interval.from, 1);
    if (from > interval.to)
        return INTERVAL_EMPTY;
    return (Interval){from, larger(from, find_l1_entry(metric, point, segment, interval.to, -1))};
}

static Interval solve_interval(const Metric *metric, CurvePoint point, Segment segment)
{
    LinearTerm time = {segment.start.time - point.time, segment.end.time - segment.start.time};
    double max_lag = metric->max_lag + 2 * metric->rounding * fabs(point.time);
    Interval interval = {0, 1};
    if (!metric_is_within_max_lag(metric, point, segment))
        interval = interval_clip(interval, time, max_lag);
    if (interval_is_empty(interval))
        return INTERVAL_EMPTY;
    if (metric->norm == SKORO_LINF)
        return clip_linf(metric, point, segment, interval);
    interval = (metric->norm == SKORO_L1 ? clip_l1 : clip_l2)(metric, point, segment, interval);
    /* A NaN, from values that overflow, fails this test and so counts as empty. */
    return interval.from <= interval.to ? interval : INTERVAL_EMPTY;
}

/* Under L2 the total is a sum of squares. */
static inline double add_difference(SkoroNorm norm, double total, double difference)
{
    return norm == SKORO_LINF ? larger(total, difference)
                              : total + (norm == SKORO_L1 ? difference : difference * difference);
}

static inline bool is_within_delta(const Metric *metric, double total)
{
    return (metric->norm == SKORO_L2 ? sqrt(total) : total) <= metric->delta;
}

/* Whether the values are further than delta from the box that rows `a` and `b` span. This rounds as
 * metric_value_distance does, and rounding is monotonic, so a point that is apart from the box is
 * apart from every point in it. */
static inline bool is_apart_in_value(const Metric *metric, const double *values, const double *a,
                                     const double *b)
{
    double total = 0;
    for (size_t k = 0; k < metric->signals; k++) {
        double difference = larger(smaller(a[k], b[k]) - values[k], values[k] - larger(a[k], b[k]));
        total = add_difference(metric->norm, total, larger(difference, 0) * metric->weights[k]);
    }
    return !is_within_delta(metric, total);
}

static inline bool is_apart(const Metric *metric, CurvePoint point, CurvePoint a, CurvePoint b)
{
    return is_apart_in_value(metric, point.values, a.values, b.values) ||
           metric_exceeds_max_lag(metric, smaller(a.time, b.time), point.time) ||
           metric_exceeds_max_lag(metric, point.time, larger(a.time, b.time));
}

bool metric_is_apart(const Metric *metric, CurvePoint point, Box box)
{
    return is_apart(metric, point, box.low, box.high);
}

Interval metric_free_interval_given(const Metric *metric, CurvePoint point, Segment segment,
                                    bool start_is_near, bool end_is_near)
{
    if (start_is_near && end_is_near)
        return (Interval){0, 1};
    if (!start_is_near && !end_is_near && is_apart(metric, point, segment.start, segment.end))
        return INTERVAL_EMPTY;
    return interval_within_limits(solve_interval(metric, point, segment),
                                  interval_limits(start_is_near, end_is_near));
}

static bool is_near_all(const Metric *metric, CurvePoint point, Box box)
{
    double total = 0;
    for (size_t k = 0; k < metric->signals; k++) {
        double value = point.values[k];
        double difference = larger(value - box.low.values[k], box.high.values[k] - value);
        total = add_difference(metric->norm, total, difference * metric->weights[k]);
    }
    return is_within_delta(metric, total) &&
           !metric_exceeds_max_lag(metric, point.time, box.low.time) &&
           !metric_exceeds_max_lag(metric, box.high.time, point.time);
}

Interval metric_common_interval(const Metric *metric, Box box, Segment segment)
{
    if (is_near_all(metric, segment.start, box) && is_near_all(metric, segment.end, box))
        return (Interval){0, 1};
    if (metric->norm != SKORO_LINF)
        return INTERVAL_EMPTY;
    /* Under Linf each signal bounds the interval on its own, most tightly at its minimum or its
     * maximum. */
    Interval low = metric_free_interval(metric, box.low, segment);
    Interval high = metric_free_interval(metric, box.high, segment);
    return (Interval){larger(low.from, high.from), smaller(low.to, high.to)};
}
