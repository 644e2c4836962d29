/* Implements skoro_least_threshold, by bisection with the decider. Each pass is cheap: one that
 * fails ends early, and one that conforms is mostly a walk of the witness. The bounds are valid at
 * any time, so the search may be stopped early. */
#include <float.h>

#include "core/decide/trace_pair.h"
#include "skoro/analysis.h"

/* The search ends when the ratio of the bounds is at most PRECISION, or the upper bound is
 * NEGLIGIBLE. */
static const double PRECISION = 1.008;
static const double NEGLIGIBLE = 1e-9;

/* The distance from a vertex to the point at the same time on the other side's segment `before`. */
static double difference_across(TracePair *pair, SkoroSide side, Index vertex, Index before)
{
    const Diagram *diagram = &pair->diagram;
    CurvePoint point = diagram_point(diagram, side, vertex);
    Segment segment = diagram_segment(diagram, other_side(side), before);
    double fraction = (point.time - segment.start.time) / (segment.end.time - segment.start.time);
    metric_interpolate(&diagram->metric, segment, fraction, pair->scratch);
    return metric_value_distance(&diagram->metric, point.values, pair->scratch);
}

/* Pairing equal times is one valid match, so its largest difference is an upper bound. */
static double largest_difference_at_equal_times(TracePair *pair)
{
    const Diagram *diagram = &pair->diagram;
    const Curve *curves = diagram->curves;
    double largest = 0;
    Index next[2] = {0, 0};
    while (next[0] < curves[0].end && next[1] < curves[1].end) {
        CurvePoint points[2] = {diagram_point(diagram, 0, next[0]),
                                diagram_point(diagram, 1, next[1])};
        if (points[0].time == points[1].time) {
            largest = larger(largest, metric_value_distance(&diagram->metric, points[0].values,
                                                            points[1].values));
            /* Where only one side jumps, the other waits. */
            bool jumps[2];
            for (SkoroSide side = 0; side < 2; side++)
                jumps[side] = next[side] + 1 < curves[side].end &&
                              curve_time(&curves[side], next[side] + 1) == points[side].time;
            next[0] += jumps[0] || !jumps[1];
            next[1] += jumps[1] || !jumps[0];
            continue;
        }
        SkoroSide side = points[0].time < points[1].time ? SKORO_REFERENCE : SKORO_SYSTEM;
        Index other = next[other_side(side)];
        if (other > 0)
            largest = larger(largest, difference_across(pair, side, next[side], other - 1));
        next[side]++;
    }
    return largest;
}

static double first_upper_bound(TracePair *pair)
{
    Interval overlap = diagram_overlap(&pair->diagram);
    if (!interval_is_empty(overlap))
        return largest_difference_at_equal_times(pair);
    /* The end of the earlier trace can still meet the start of the later. */
    const Diagram *diagram = &pair->diagram;
    SkoroSide later = diagram_time(diagram, 0, 0) == overlap.from ? SKORO_REFERENCE : SKORO_SYSTEM;
    SkoroSide earlier = other_side(later);
    return metric_distance(&diagram->metric, diagram_point(diagram, later, 0),
                           diagram_point(diagram, earlier, diagram->curves[earlier].end - 1));
}

static void try_threshold(TracePair *pair, const SkoroThresholdSearch *search, double threshold,
                          SkoroThresholdBounds *bounds)
{
    Metric *metric = &pair->diagram.metric;
    if (threshold <= bounds->low || threshold >= bounds->high || pair->work.stopped)
        return;
    metric_set_threshold(metric, threshold);
    if (search->has_fixed_max_lag)
        metric->max_lag /= threshold;
    trace_pair_set_centre_lag(pair,
                              search->centre_lag * (search->has_fixed_max_lag ? 1 : threshold));
    if (trace_pair_matches_free_ends(pair)) {
        bounds->high = threshold;
    } else if (!pair->work.stopped) {
        bounds->low = threshold;
        Corner decided = decider_decision(pair->decider).decided;
        bounds->hardest = larger(diagram_time(&pair->diagram, 0, decided.at[0]),
                                 diagram_time(&pair->diagram, 1, decided.at[1]));
    }
}

static void narrow(TracePair *pair, const SkoroThresholdSearch *search,
                   SkoroThresholdBounds *bounds)
{
    try_threshold(pair, search, search->sufficient, bounds);
    if (bounds->high <= search->sufficient)
        return;

    /* The answer seldom changes from one status to the next, and then two passes confirm the
     * guess. */
    double guess = search->guess, step = sqrt(PRECISION * sqrt(PRECISION));
    try_threshold(pair, search, guess, bounds);
    try_threshold(pair, search, bounds->high <= guess ? bounds->high / step : guess * step, bounds);

    WorkCounter *work = &pair->work;
    for (double drop = 2;
         bounds->high > larger(bounds->low * PRECISION, NEGLIGIBLE) && !work->stopped; drop *= 2) {
        try_threshold(
            pair, search,
            bounds->low > 0 ? sqrt(bounds->low) * sqrt(bounds->high) : bounds->high / drop, bounds);
        work->done += (1 - work->done) / 5;
    }
}

double skoro_bounds_round_up(SkoroThresholdBounds bounds)
{
    enum { DIGITS = 4, EXACT_POWERS = 22 };
    double decimals = DIGITS - ceil(log10(bounds.high));
    if (!(fabs(decimals) <= EXACT_POWERS))
        return bounds.high;
    /* An excess that is only rounding error is not rounded up, since a threshold's margin covers
     * it. */
    double power = pow(10, fabs(decimals)), high = bounds.high * (1 - 1e-12);
    return decimals >= 0 ? ceil(high * power) / power : ceil(high / power) * power;
}

SkoroError skoro_least_threshold(const SkoroOptions *options, const SkoroTrace traces[2],
                                 const SkoroThresholdSearch *search, SkoroThresholdBounds *bounds)
{
    TracePair pair;
    SkoroError error = trace_pair_init(&pair, options, traces);
    if (error == SKORO_OK) {
        pair.work = (WorkCounter){.keep_going = search->keep_going, .context = search->context};
        *bounds = (SkoroThresholdBounds){0, first_upper_bound(&pair), NAN};
        if (search->known_high > 0)
            bounds->high = smaller(bounds->high, search->known_high);
        if (!(bounds->high <= DBL_MAX))
            error = SKORO_ERROR_NO_PATH;
        else if (!trace_pair_set_centre_lag(&pair, search->centre_lag))
            error = SKORO_ERROR_MEMORY;
        else
            narrow(&pair, search, bounds);
    }
    trace_pair_free(&pair);
    return error;
}
