/* Implements skoro_distance. The paper's theorem "Computing the Frechet distance" sorts all O(m^3)
 * critical values and searches among them. This code avoids listing them. It narrows a bracket by
 * bisection with the decider, finds one path that is feasible at the top of the bracket, and
 * computes the critical value of that path. If no path is feasible just below that value, it is the
 * distance. */
#include "skoro/exact.h"

#include <float.h>
#include <stdlib.h>

#include "core/decide/trace_pair.h"
#include "core/geometry/options.h"
#include "critical.h"
#include "strict.h"

/* Relative widths of the bracket. Two paths seldom become feasible within the first width of each
 * other. If they do, the bracket is narrowed further, at most to the last. */
static const double FIRST_WIDTH = 1e-5, WIDTH_RATIO = 1e-2, LAST_WIDTH = 1e-11;
static const double PROGRESS_AFTER_DECISIONS = 0.5, PROGRESS_AFTER_PATH = 0.8;

typedef struct {
    double infeasible; /* no match exists at this delta, unless it is the lower bound */
    double feasible;   /* a match exists at this delta */
} Bracket;

static bool is_feasible_at(TracePair *pair, double distance)
{
    metric_set_delta(&pair->diagram.metric, distance);
    WorkCounter *work = &pair->work;
    work->done += larger(0, PROGRESS_AFTER_DECISIONS - work->done) / 10;
    return trace_pair_matches_pinned_ends(pair);
}

/* A bound on the distance between any two points of the curves, by the triangle inequality. */
static double distance_upper_bound(const Diagram *diagram)
{
    Metric metric = diagram->metric;
    if (metric.time_tolerance == 0)
        metric.time_tolerance = INFINITY;
    double largest = 0;
    for (SkoroSide side = 0; side < 2; side++) {
        for (Index vertex = 0; vertex < diagram->curves[side].end; vertex++)
            largest = larger(largest, metric_distance(&metric, diagram_point(diagram, 0, 0),
                                                      diagram_point(diagram, side, vertex)));
    }
    return 2.5 * largest;
}

/* Searches upwards from the lower bound, because a decision costs more when more space is free. */
static SkoroError find_bracket(TracePair *pair, double lower_bound, Bracket *bracket)
{
    double upper_bound = distance_upper_bound(&pair->diagram);
    if (!isfinite(upper_bound))
        return SKORO_ERROR_NOT_FINITE;
    *bracket = (Bracket){lower_bound, lower_bound * (1 + LAST_WIDTH)};
    double negligible = upper_bound * DBL_EPSILON * DBL_EPSILON;
    while (!is_feasible_at(pair, bracket->feasible)) {
        if (pair->work.stopped)
            return SKORO_ERROR_STOPPED;
        if (bracket->feasible >= upper_bound)
            return SKORO_ERROR_NO_PATH;
        double growth = bracket->feasible < smaller(upper_bound, 1) * 1e-3 ? 256 : 2;
        *bracket = (Bracket){bracket->feasible, larger(negligible, bracket->feasible * growth)};
    }
    return SKORO_OK;
}

static void narrow(TracePair *pair, Bracket *bracket, double width)
{
    while (bracket->infeasible > 0 && bracket->feasible > bracket->infeasible * (1 + width) &&
           !pair->work.stopped) {
        double middle = sqrt(bracket->infeasible) * sqrt(bracket->feasible);
        if (middle <= bracket->infeasible || middle >= bracket->feasible)
            return;
        *(is_feasible_at(pair, middle) ? &bracket->feasible : &bracket->infeasible) = middle;
    }
}

/* Finds a path that is feasible at the top of the bracket, and its critical value. */
static SkoroError measure_path(TracePair *pair, Bracket bracket, EdgePath *edges,
                               CriticalValue *critical)
{
    Diagram *diagram = &pair->diagram;
    WorkCounter *work = &pair->work;
    if (!work_counter_begin_stage(work, PROGRESS_AFTER_DECISIONS))
        return SKORO_ERROR_STOPPED;
    metric_set_delta(&diagram->metric, bracket.feasible);
    edge_path_free(edges);
    SkoroError error = edge_path_find(edges, diagram, false, work);
    if (error == SKORO_OK)
        error = critical_of_path(diagram, edges, bracket.infeasible * (1 - LAST_WIDTH), critical);
    if (error == SKORO_OK)
        edge_path_choose_fractions(edges, diagram);
    return error;
}

static SkoroError find_critical(TracePair *pair, EdgePath *edges, CriticalValue *critical)
{
    Bracket bracket;
    double lower_bound = critical_of_ends(&pair->diagram).value;
    SkoroError error = isinf(lower_bound) && pair->diagram.metric.time_tolerance == 0
                           ? SKORO_ERROR_NO_PATH
                           : find_bracket(pair, lower_bound, &bracket);
    for (double width = FIRST_WIDTH; error == SKORO_OK; width *= WIDTH_RATIO) {
        narrow(pair, &bracket, width);
        error = measure_path(pair, bracket, edges, critical);
        if (error != SKORO_OK)
            break;
        double just_below = critical->value * (1 - LAST_WIDTH);
        if (width <= LAST_WIDTH || just_below <= bracket.infeasible ||
            !is_feasible_at(pair, just_below))
            break;
        bracket.feasible = just_below;
    }
    return error;
}

static SkoroPairing pairing_of(const TracePair *pair, const SkoroTrace traces[2],
                               const Crossing *crossing)
{
    SkoroPairing pairing;
    for (SkoroSide side = 0; side < 2; side++) {
        double vertex = side == crossing->side ? (double)crossing->vertex
                                               : (double)crossing->segment + crossing->fraction;
        pairing.times[side] = crossing_time(crossing, &pair->diagram, side);
        pairing.samples[side] =
            smaller(trace_pair_sample_index(pair, side, vertex), (double)(traces[side].count - 1));
    }
    return pairing;
}

static void find_deciding_signal(TracePair *pair, const CriticalValue *critical,
                                 SkoroDistance *result)
{
    const Diagram *diagram = &pair->diagram;
    const Metric *metric = &diagram->metric;
    const Crossing *where = &critical->where;
    SkoroSide other = other_side(where->side);
    CurvePoint point = diagram_point(diagram, where->side, where->vertex);
    double *across = pair->scratch;
    metric_interpolate(metric, diagram_segment(diagram, other, where->segment), where->fraction,
                       across);
    result->time_decides =
        metric_value_distance(metric, point.values, across) < critical->value * (1 - 1e-6) &&
        metric->time_tolerance > 0 && isfinite(metric->time_tolerance);
    if (result->time_decides)
        diagram_values_at(diagram, other, point.time, across);
    double largest = 0;
    for (size_t k = 0; k < metric->signals; k++) {
        double difference = fabs(point.values[k] - across[k]) * metric->weights[k];
        if (difference > largest) {
            largest = difference;
            result->signal = k;
        }
    }
}

static SkoroError describe(TracePair *pair, const SkoroTrace traces[2], const EdgePath *edges,
                           const CriticalValue *critical, SkoroDistance *result)
{
    const Diagram *diagram = &pair->diagram;
    result->retiming = calloc(edges->count + 2, sizeof *result->retiming);
    if (!result->retiming)
        return SKORO_ERROR_MEMORY;
    Corner last = diagram_last_corner(diagram);
    Crossing start = {.fraction = 0},
             end = {.vertex = last.at[0], .segment = last.at[1] - 1, .fraction = 1};
    result->retiming[result->retiming_count++] = pairing_of(pair, traces, &start);
    for (size_t k = 0; k <= edges->count; k++) {
        SkoroPairing next =
            pairing_of(pair, traces, k < edges->count ? &edges->crossings[k] : &end);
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
    find_deciding_signal(pair, critical, result);
    pair->work.done = PROGRESS_AFTER_PATH;
    return strict_path_exists(diagram, critical->value, &pair->work, &result->attained);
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
    EdgePath edges = {0};
    CriticalValue critical;
    error = trace_pair_init(&pair, options, traces);
    pair.work = (WorkCounter){.keep_going = progress, .context = context};
    if (error == SKORO_OK)
        error = find_critical(&pair, &edges, &critical);
    if (error == SKORO_OK)
        error = describe(&pair, traces, &edges, &critical, result);
    if (error != SKORO_OK)
        skoro_distance_free(result);
    edge_path_free(&edges);
    trace_pair_free(&pair);
    return error;
}

void skoro_distance_free(SkoroDistance *result)
{
    free(result->retiming);
    *result = (SkoroDistance){0};
}
