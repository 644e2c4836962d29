/* Implements skoro_retime, which computes one signal's differences for a plot. A match may lie
 * anywhere in the free space, so it would show differences up to the tolerance even for equal
 * traces. The retiming is therefore a constant lag, and a match is used only if that lag leaves a
 * difference above the tolerance. */
#include <stdlib.h>

#include "core/decide/trace_pair.h"
#include "edge_path.h"
#include "lag_search.h"
#include "series.h"
#include "skoro/analysis.h"

/* When a lag is fitted, a gain this far from 1 is ignored. */
static const double MAX_GAIN_ERROR = 0.5;

typedef struct {
    SkoroRetiming *retiming;
    Series sides[2]; /* the diagram's curves, so their values are scaled */
    double tolerance;
    bool ignores_offset_and_gain;
} Retimer;

static bool is_wanted(const SkoroRetiming *retiming, double time)
{
    return time >= retiming->from && time < retiming->until;
}

/* The root mean square difference at a lag, optionally after removing the best offset and gain. */
static double misfit(void *context, double lag)
{
    enum { PROBES = 160 };
    Retimer *retimer = context;
    Series *reference = &retimer->sides[SKORO_REFERENCE];
    SkoroTrace system = retimer->sides[SKORO_SYSTEM].trace;
    double base = system.values[0], count = 0, sum = 0, squares = 0;
    double levels = 0, level_squares = 0, products = 0;
    for (size_t k = 0; k < system.count; k += 1 + system.count / PROBES) {
        if (!series_covers(reference, system.times[k] - lag))
            continue;
        double level = series_at(reference, system.times[k] - lag) - base;
        double difference = system.values[k] - base - level;
        count++;
        sum += difference;
        squares += difference * difference;
        levels += level;
        level_squares += level * level;
        products += difference * level;
    }
    if (retimer->ignores_offset_and_gain && count > 0) {
        double variance = level_squares - levels * levels / count,
               covariance = products - sum * levels / count;
        double gain_error =
            variance > 0 ? larger(-MAX_GAIN_ERROR, smaller(MAX_GAIN_ERROR, covariance / variance))
                         : 0;
        squares -= sum * sum / count + gain_error * (2 * covariance - gain_error * variance);
    }
    return count > 0 ? sqrt(larger(0, squares) / count) : INFINITY;
}

/* Returns NaN unless one lag fits clearly better than those on both sides of it. The fit ignores an
 * offset and a gain, because on a slope they would look like a lag. */
static double fit_lag(Retimer *retimer)
{
    double range = retimer->retiming->lag_range;
    retimer->ignores_offset_and_gain = true;
    double lag = lag_search_minimise(misfit, retimer, (Interval){-range, range}, 0, 9);
    double beside = smaller(misfit(retimer, lag - range / 2), misfit(retimer, lag + range / 2));
    bool stands_out = beside > larger(retimer->tolerance / 8, 2 * misfit(retimer, lag));
    return stands_out && fabs(lag) < range ? lag : NAN;
}

static void add_point(SkoroRetiming *retiming, double time, double difference)
{
    retiming->times[retiming->count] = time;
    retiming->differences[retiming->count++] = difference;
}

/* How far a value lies above the other side's value at `time`. An edge could lie anywhere between
 * two samples, so at an edge the other side may be read at any time in `leeway`. */
static double difference_from(Series *other, double value, double time, Interval leeway,
                              double tolerance)
{
    double at = series_at(other, time);
    if (fabs(value - at) <= tolerance)
        return value - at;
    double before = series_at(other, leeway.from), after = series_at(other, leeway.to);
    if (fabs(before - 2 * at + after) <= tolerance / 2)
        return value - at;
    return value - smaller(larger(at, larger(before, after)),
                           larger(smaller(at, smaller(before, after)), value));
}

static double step_of(const Series *series)
{
    return (series_end(series) - series_start(series)) / (double)(series->trace.count - 1);
}

/* Adds the differences at the vertices of both sides, so that no spike of either is missed. Returns
 * the largest magnitude. */
static double retime_by_constant_lag(Retimer *retimer, double lag, Interval allowed)
{
    SkoroRetiming *retiming = retimer->retiming;
    SkoroTrace traces[2] = {retimer->sides[0].trace, retimer->sides[1].trace};
    double step = 2 * larger(step_of(&retimer->sides[0]), step_of(&retimer->sides[1])), largest = 0;
    Interval lags = {larger(allowed.from, lag - step), smaller(allowed.to, lag + step)};
    for (size_t next[2] = {0, 0}; next[0] < traces[0].count && next[1] < traces[1].count;) {
        SkoroSide side = traces[1].times[next[1]] <= traces[0].times[next[0]] + lag;
        double time = traces[side].times[next[side]], value = traces[side].values[next[side]];
        double shown = side == SKORO_SYSTEM ? time : time + lag, difference = 0;
        next[side]++;
        if (next[other_side(side)] == 0 || !is_wanted(retiming, shown))
            continue;
        if (side == SKORO_SYSTEM)
            difference =
                difference_from(&retimer->sides[0], value, time - lag,
                                (Interval){time - lags.to, time - lags.from}, retimer->tolerance);
        else
            difference =
                -difference_from(&retimer->sides[1], value, shown,
                                 (Interval){time + lags.from, time + lags.to}, retimer->tolerance);
        add_point(retiming, shown, difference);
        largest = larger(largest, fabs(difference));
    }
    return largest;
}

static double value_on(const Crossing *crossing, const Diagram *diagram, SkoroSide side)
{
    if (side == crossing->side)
        return *diagram_point(diagram, side, crossing->vertex).values;
    double value = 0;
    metric_interpolate(&diagram->metric, diagram_segment(diagram, side, crossing->segment),
                       crossing->fraction, &value);
    return value;
}

/* Replaces the differences by those along a match. If there is no match, they stay as they are. */
static SkoroError retime_by_match(TracePair *pair, SkoroRetiming *retiming)
{
    if (!trace_pair_set_centre_lag(pair, retiming->centre_lag))
        return SKORO_ERROR_MEMORY;
    if (!trace_pair_matches_free_ends(pair))
        return SKORO_OK;
    const Diagram *diagram = &pair->diagram;
    EdgePath edges;
    SkoroError error = edge_path_find(&edges, diagram, true, &pair->work);
    if (error == SKORO_OK) {
        edge_path_choose_fractions(&edges, diagram);
        retiming->count = 0;
    }
    for (size_t k = 0; error == SKORO_OK && k < edges.count; k++) {
        const Crossing *crossing = &edges.crossings[k];
        double time = crossing_time(crossing, diagram, SKORO_SYSTEM) + retiming->centre_lag;
        if (is_wanted(retiming, time))
            add_point(retiming, time,
                      value_on(crossing, diagram, SKORO_SYSTEM) - value_on(crossing, diagram, 0));
    }
    edge_path_free(&edges);
    return error;
}

/* Matches only the samples within max_lag of the requested span, so that a violation further away
 * does not affect it. */
static SkoroError retime_near(const SkoroOptions *options, const SkoroTrace traces[2],
                              double max_lag, SkoroRetiming *retiming)
{
    SkoroTrace clipped[2];
    for (size_t side = 0; side < 2; side++) {
        Curve curve = {traces[side].times, .mask = SIZE_MAX, .end = traces[side].count};
        size_t first =
            (size_t)curve_vertex_before(&curve, nextafter(retiming->from - max_lag, -INFINITY));
        size_t last =
            (size_t)curve_first_after(&curve, first, curve.end - 1, retiming->until + max_lag);
        clipped[side] =
            (SkoroTrace){traces[side].times + first, traces[side].values + first, last + 1 - first};
    }
    TracePair pair;
    SkoroError error = trace_pair_init(&pair, options, clipped);
    error = error == SKORO_OK ? retime_by_match(&pair, retiming) : error;
    trace_pair_free(&pair);
    return error;
}

static SkoroError retime(const TracePair *pair, const SkoroOptions *options,
                         const SkoroTrace traces[2], SkoroRetiming *retiming)
{
    const Curve *curves = pair->diagram.curves;
    size_t capacity = (size_t)(curves[0].end + curves[1].end);
    retiming->times = malloc(capacity * sizeof(double));
    retiming->differences = malloc(capacity * sizeof(double));
    if (!retiming->times || !retiming->differences)
        return SKORO_ERROR_MEMORY;

    Retimer retimer = {retiming, .tolerance = options->threshold * options->signals->tolerance};
    for (size_t side = 0; side < 2; side++)
        retimer.sides[side].trace =
            (SkoroTrace){curves[side].times, curves[side].values, (size_t)curves[side].end};
    double max_lag = options->threshold * options->time_tolerance, before = retiming->lag;
    Interval allowed = {retiming->centre_lag - max_lag, retiming->centre_lag + max_lag};
    retiming->lag = fit_lag(&retimer);
    double lag = isnan(retiming->lag) ? before : retiming->lag;
    retimer.ignores_offset_and_gain = false;
    lag = isnan(lag) ? lag_search_minimise(misfit, &retimer, allowed, 0, 4) : lag;
    double largest =
        retime_by_constant_lag(&retimer, smaller(allowed.to, larger(allowed.from, lag)), allowed);
    return largest <= retimer.tolerance
               ? SKORO_OK
               : retime_near(options, traces, max_lag + fabs(retiming->centre_lag), retiming);
}

SkoroError skoro_retime(const SkoroOptions *options, const SkoroTrace traces[2],
                        SkoroRetiming *retiming)
{
    retiming->times = retiming->differences = NULL;
    retiming->count = 0;
    TracePair pair;
    SkoroError error = trace_pair_init(&pair, options, traces);
    error = error == SKORO_OK ? retime(&pair, options, traces, retiming) : error;
    trace_pair_free(&pair);
    return error;
}
