/* The paper sorts all O(m^3) critical values. Here the decision narrows a bracket, one route that
 * is open at its top is traced, and the critical value at which that route opens is computed. It is
 * the distance if nothing is open just below it. */
#include "skoro/exact.h"

#include <float.h>
#include <stdlib.h>

#include "core/decide/trace_pair.h"
#include "core/geometry/options.h"
#include "critical.h"
#include "strict.h"

/* Seldom do two routes open this close together. If they do, the second width settles it. */
static const double FIRST_WIDTH = 1e-5, LAST_WIDTH = 1e-11;
static const double DECISIONS_SHARE = 0.5, ROUTE_SHARE = 0.8;

typedef struct {
    double shut, open;
} Bracket;

static bool is_open_at(TracePair *pair, double distance)
{
    metric_set_distance(&pair->diagram.metric, distance);
    Meter *meter = &pair->meter;
    meter->done += larger(0, DECISIONS_SHARE - meter->done) / 10;
    return trace_pair_matches_pinned(pair);
}

/* The largest gap that any two points of the curves can have, in value or in time. */
static double widest_possible(const Diagram *diagram)
{
    Metric metric = diagram->metric;
    if (metric.time_tolerance == 0)
        metric.time_tolerance = INFINITY;
    double widest = 0;
    for (SkoroSide side = 0; side < 2; side++) {
        for (Index vertex = 0; vertex < diagram->curves[side].end; vertex++)
            widest = larger(widest, metric_distance(&metric, diagram_point(diagram, 0, 0),
                                                    diagram_point(diagram, side, vertex)));
    }
    return 2.5 * widest;
}

/* Searches upwards, since a decision costs more the more is free. */
static SkoroError find_bracket(TracePair *pair, double least, Bracket *bracket)
{
    double most = widest_possible(&pair->diagram);
    if (!isfinite(most))
        return SKORO_ERROR_NOT_FINITE;
    *bracket = (Bracket){least, least * (1 + LAST_WIDTH)};
    double negligible = most * DBL_EPSILON * DBL_EPSILON;
    while (!is_open_at(pair, bracket->open)) {
        if (pair->meter.stopped)
            return SKORO_ERROR_STOPPED;
        if (bracket->open >= most)
            return SKORO_ERROR_NO_PATH;
        double growth = bracket->open < smaller(most, 1) * 1e-3 ? 256 : 2;
        *bracket = (Bracket){bracket->open, larger(negligible, bracket->open * growth)};
    }
    return SKORO_OK;
}

static void narrow(TracePair *pair, Bracket *bracket, double width)
{
    while (bracket->shut > 0 && bracket->open > bracket->shut * (1 + width) &&
           !pair->meter.stopped) {
        double middle = sqrt(bracket->shut) * sqrt(bracket->open);
        if (middle <= bracket->shut || middle >= bracket->open)
            return;
        *(is_open_at(pair, middle) ? &bracket->open : &bracket->shut) = middle;
    }
}

static SkoroError open_a_route(TracePair *pair, Bracket bracket, Route *route, Critical *critical)
{
    Diagram *diagram = &pair->diagram;
    Meter *meter = &pair->meter;
    if (!meter_begin_stage(meter, DECISIONS_SHARE))
        return SKORO_ERROR_STOPPED;
    metric_set_distance(&diagram->metric, bracket.open);
    route_free(route);
    SkoroError error = route_find(route, diagram, false, meter);
    if (error == SKORO_OK)
        error = critical_of_route(diagram, route, bracket.shut * (1 - LAST_WIDTH), critical);
    if (error == SKORO_OK)
        route_settle(route, diagram);
    return error;
}

static SkoroError find_critical(TracePair *pair, Route *route, Critical *critical)
{
    Bracket bracket;
    double least = critical_of_ends(&pair->diagram).value;
    SkoroError error = isinf(least) && pair->diagram.metric.time_tolerance == 0
                           ? SKORO_ERROR_NO_PATH
                           : find_bracket(pair, least, &bracket);
    if (error != SKORO_OK)
        return error;
    narrow(pair, &bracket, FIRST_WIDTH);
    error = open_a_route(pair, bracket, route, critical);
    if (error != SKORO_OK)
        return error;
    double just_below = critical->value * (1 - LAST_WIDTH);
    if (just_below <= bracket.shut || !is_open_at(pair, just_below))
        return SKORO_OK;
    bracket.open = just_below;
    narrow(pair, &bracket, LAST_WIDTH);
    return open_a_route(pair, bracket, route, critical);
}

static SkoroPairing pairing_of(const TracePair *pair, const SkoroTrace traces[2],
                               const Crossing *crossing)
{
    SkoroPairing pairing;
    for (SkoroSide side = 0; side < 2; side++) {
        double vertex = side == crossing->side ? (double)crossing->vertex
                                               : (double)crossing->segment + crossing->part;
        pairing.times[side] = crossing_time(crossing, &pair->diagram, side);
        pairing.samples[side] =
            smaller(trace_pair_sample(pair, side, vertex), (double)(traces[side].count - 1));
    }
    return pairing;
}

static void name_signal(TracePair *pair, const Critical *critical, SkoroDistance *result)
{
    const Diagram *diagram = &pair->diagram;
    const Metric *metric = &diagram->metric;
    const Crossing *where = &critical->where;
    SkoroSide other = other_side(where->side);
    CurvePoint point = diagram_point(diagram, where->side, where->vertex);
    double *across = pair->scratch;
    metric_interpolate(metric, diagram_segment(diagram, other, where->segment), where->part,
                       across);
    result->time_decides =
        metric_value_gap(metric, point.values, across) < critical->value * (1 - 1e-6) &&
        metric->time_tolerance > 0 && isfinite(metric->time_tolerance);
    if (result->time_decides)
        diagram_values_at(diagram, other, point.time, across);
    double widest = 0;
    for (size_t k = 0; k < metric->signals; k++) {
        double gap = fabs(point.values[k] - across[k]) * metric->weights[k];
        if (gap > widest) {
            widest = gap;
            result->signal = k;
        }
    }
}

static SkoroError describe(TracePair *pair, const SkoroTrace traces[2], const Route *route,
                           const Critical *critical, SkoroDistance *result)
{
    const Diagram *diagram = &pair->diagram;
    result->retiming = calloc(route->count + 2, sizeof *result->retiming);
    if (!result->retiming)
        return SKORO_ERROR_MEMORY;
    Corner last = diagram_last_corner(diagram);
    Crossing start = {.part = 0},
             end = {.vertex = last.at[0], .segment = last.at[1] - 1, .part = 1};
    result->retiming[result->retiming_count++] = pairing_of(pair, traces, &start);
    for (size_t k = 0; k <= route->count; k++) {
        SkoroPairing next =
            pairing_of(pair, traces, k < route->count ? &route->crossings[k] : &end);
        const SkoroPairing *previous = &result->retiming[result->retiming_count - 1];
        bool moves = false;
        for (SkoroSide side = 0; side < 2; side++)
            moves = moves || next.times[side] != previous->times[side] ||
                    next.samples[side] != previous->samples[side];
        if (moves)
            result->retiming[result->retiming_count++] = next;
    }

    result->distance = critical->value;
    result->cause = critical->kind;
    result->where = pairing_of(pair, traces, &critical->where);
    name_signal(pair, critical, result);
    pair->meter.done = ROUTE_SHARE;
    return strict_path_exists(diagram, critical->value, &pair->meter, &result->attained);
}

static SkoroError validate(const SkoroOptions *options, const SkoroTrace traces[2])
{
    if (!options_are_valid(options))
        return SKORO_ERROR_ARGUMENT;
    for (const SkoroTrace *trace = traces; trace < traces + 2; trace++) {
        for (size_t k = 0; k < trace->count * options->signal_count; k++) {
            if (!isfinite(trace->values[k]))
                return SKORO_ERROR_NOT_FINITE;
        }
        for (size_t k = 0; k < trace->count; k++) {
            if (!isfinite(trace->times[k]))
                return SKORO_ERROR_NOT_FINITE;
            if (k > 0 && trace->times[k] < trace->times[k - 1])
                return SKORO_ERROR_TIME_ORDER;
        }
    }
    return SKORO_OK;
}

SkoroError skoro_distance(const SkoroOptions *options, const SkoroTrace *reference,
                          const SkoroTrace *system, SkoroProgress *progress, void *context,
                          SkoroDistance *result)
{
    const SkoroTrace traces[2] = {*reference, *system};
    *result = (SkoroDistance){0};
    SkoroError error = validate(options, traces);
    if (error != SKORO_OK)
        return error;

    TracePair pair;
    Route route = {0};
    Critical critical;
    error = trace_pair_init(&pair, options, traces);
    pair.meter = (Meter){.keep_going = progress, .context = context};
    if (error == SKORO_OK)
        error = find_critical(&pair, &route, &critical);
    if (error == SKORO_OK)
        error = describe(&pair, traces, &route, &critical, result);
    if (error != SKORO_OK)
        skoro_distance_free(result);
    route_free(&route);
    trace_pair_free(&pair);
    return error;
}

void skoro_distance_free(SkoroDistance *result)
{
    free(result->retiming);
    *result = (SkoroDistance){0};
}
