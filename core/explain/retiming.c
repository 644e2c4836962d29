/* A retiming to look at. A match may lie anywhere in the free space, and would show differences up
 * to the tolerance where there are none. So it is a steady lag, unless only a match will do. */
#include <stdlib.h>

#include "core/decide/trace_pair.h"
#include "route.h"
#include "series.h"
#include "skoro/analysis.h"

/* How far from 1 a gain may be that a fit forgives. */
static const double MOST_SLIP = 0.5;

typedef struct {
    SkoroRetiming *retiming;
    Series sides[2]; /* of the diagram's curves, so in the space in which they are compared */
    double tolerance;
    bool forgives_values;
} Stretch;

static bool is_wanted(const SkoroRetiming *retiming, double time)
{
    return time >= retiming->from && time < retiming->until;
}

static double misfit(void *context, double lag)
{
    enum { PROBES = 160 };
    Stretch *stretch = context;
    Series *reference = &stretch->sides[SKORO_REFERENCE];
    SkoroTrace system = stretch->sides[SKORO_SYSTEM].trace;
    double base = system.values[0], count = 0, sum = 0, squares = 0;
    double levels = 0, level_squares = 0, products = 0;
    for (size_t k = 0; k < system.count; k += 1 + system.count / PROBES) {
        if (!series_covers(reference, system.times[k] - lag))
            continue;
        double level = series_at(reference, system.times[k] - lag) - base;
        double gap = system.values[k] - base - level;
        count++;
        sum += gap;
        squares += gap * gap;
        levels += level;
        level_squares += level * level;
        products += gap * level;
    }
    if (stretch->forgives_values && count > 0) {
        double spread = level_squares - levels * levels / count,
               shared = products - sum * levels / count;
        double slip = spread > 0 ? larger(-MOST_SLIP, smaller(MOST_SLIP, shared / spread)) : 0;
        squares -= sum * sum / count + slip * (2 * shared - slip * spread);
    }
    return count > 0 ? sqrt(larger(0, squares) / count) : INFINITY;
}

/* NaN unless one lag stands out to both sides. On a slope, an offset or a gain would pass for one.
 */
static double fit_lag(Stretch *stretch)
{
    double range = stretch->retiming->lag_range;
    stretch->forgives_values = true;
    double lag = best_fitting_lag(misfit, stretch, (Interval){-range, range}, 0, 9);
    double beside = smaller(misfit(stretch, lag - range / 2), misfit(stretch, lag + range / 2));
    bool stands_out = beside > larger(stretch->tolerance / 8, 2 * misfit(stretch, lag));
    return stands_out && fabs(lag) < range ? lag : NAN;
}

static void add_point(SkoroRetiming *retiming, double time, double difference)
{
    retiming->times[retiming->count] = time;
    retiming->differences[retiming->count++] = difference;
}

/* How far a value lies above what the other side has at that time. An edge between two samples
 * could be anywhere between them, so there it is given the times in `leeway`. */
static double rise_over(Series *other, double value, double time, Interval leeway, double tolerance)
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

/* At the vertices of both sides, so that neither's spike is passed over. Returns the widest. */
static double retime_steadily(Stretch *stretch, double lag, Interval allowed)
{
    SkoroRetiming *retiming = stretch->retiming;
    SkoroTrace traces[2] = {stretch->sides[0].trace, stretch->sides[1].trace};
    double step = 2 * larger(step_of(&stretch->sides[0]), step_of(&stretch->sides[1])), widest = 0;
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
                rise_over(&stretch->sides[0], value, time - lag,
                          (Interval){time - lags.to, time - lags.from}, stretch->tolerance);
        else
            difference =
                -rise_over(&stretch->sides[1], value, shown,
                           (Interval){time + lags.from, time + lags.to}, stretch->tolerance);
        add_point(retiming, shown, difference);
        widest = larger(widest, fabs(difference));
    }
    return widest;
}

static double value_on(const Crossing *crossing, const Diagram *diagram, SkoroSide side)
{
    if (side == crossing->side)
        return *diagram_point(diagram, side, crossing->vertex).values;
    double value = 0;
    metric_interpolate(&diagram->metric, diagram_segment(diagram, side, crossing->segment),
                       crossing->part, &value);
    return value;
}

/* Where there is none, the differences stay as they are. */
static SkoroError retime_by_match(TracePair *pair, SkoroRetiming *retiming)
{
    if (!trace_pair_set_lag(pair, retiming->lean))
        return SKORO_ERROR_MEMORY;
    if (!trace_pair_matches_freely(pair))
        return SKORO_OK;
    const Diagram *diagram = &pair->diagram;
    Route route;
    SkoroError error = route_find(&route, diagram, true, &pair->meter);
    if (error == SKORO_OK) {
        route_settle(&route, diagram);
        retiming->count = 0;
    }
    for (size_t k = 0; error == SKORO_OK && k < route.count; k++) {
        const Crossing *crossing = &route.crossings[k];
        double time = crossing_time(crossing, diagram, SKORO_SYSTEM) + retiming->lean;
        if (is_wanted(retiming, time))
            add_point(retiming, time,
                      value_on(crossing, diagram, SKORO_SYSTEM) - value_on(crossing, diagram, 0));
    }
    route_free(&route);
    return error;
}

/* A violation that lies further off is none of this stretch's. */
static SkoroError retime_near(const SkoroOptions *options, const SkoroTrace traces[2], double slack,
                              SkoroRetiming *retiming)
{
    SkoroTrace parts[2];
    for (size_t side = 0; side < 2; side++) {
        Curve curve = {traces[side].times, .mask = SIZE_MAX, .end = traces[side].count};
        size_t first =
            (size_t)curve_vertex_before(&curve, nextafter(retiming->from - slack, -INFINITY));
        size_t last =
            (size_t)curve_first_after(&curve, first, curve.end - 1, retiming->until + slack);
        parts[side] =
            (SkoroTrace){traces[side].times + first, traces[side].values + first, last + 1 - first};
    }
    TracePair pair;
    SkoroError error = trace_pair_init(&pair, options, parts);
    error = error == SKORO_OK ? retime_by_match(&pair, retiming) : error;
    trace_pair_free(&pair);
    return error;
}

static SkoroError retime(const TracePair *pair, const SkoroOptions *options,
                         const SkoroTrace traces[2], SkoroRetiming *retiming)
{
    const Curve *curves = pair->diagram.curves;
    size_t most = (size_t)(curves[0].end + curves[1].end);
    retiming->times = malloc(most * sizeof(double));
    retiming->differences = malloc(most * sizeof(double));
    if (!retiming->times || !retiming->differences)
        return SKORO_ERROR_MEMORY;

    Stretch stretch = {retiming, .tolerance = options->threshold * options->signals->tolerance};
    for (size_t side = 0; side < 2; side++)
        stretch.sides[side].trace =
            (SkoroTrace){curves[side].times, curves[side].values, (size_t)curves[side].end};
    double slack = options->threshold * options->time_tolerance, before = retiming->lag;
    Interval allowed = {retiming->lean - slack, retiming->lean + slack};
    retiming->lag = fit_lag(&stretch);
    double lag = isnan(retiming->lag) ? before : retiming->lag;
    stretch.forgives_values = false;
    lag = isnan(lag) ? best_fitting_lag(misfit, &stretch, allowed, 0, 4) : lag;
    double widest =
        retime_steadily(&stretch, smaller(allowed.to, larger(allowed.from, lag)), allowed);
    return widest <= stretch.tolerance
               ? SKORO_OK
               : retime_near(options, traces, slack + fabs(retiming->lean), retiming);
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
