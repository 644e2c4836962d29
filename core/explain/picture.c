/* Implements skoro_draw_picture, which samples the free space on a grid and finds one path through
 * it, for the diagram on the dashboard and in reports. */
#include <stdlib.h>

#include "core/decide/trace_pair.h"
#include "core/geometry/scaling.h"
#include "edge_path.h"
#include "skoro/analysis.h"

static void mark_free_space(TracePair *pair, SkoroPicture *picture)
{
    const Diagram *diagram = &pair->diagram;
    const Curve *system = &diagram->curves[SKORO_SYSTEM];
    double *values[2] = {pair->scratch, pair->scratch + diagram->metric.signals};
    for (size_t column = 0; column < picture->columns; column++) {
        double across = (double)column / (double)(picture->columns - 1);
        double time = picture->from + across * (picture->until - picture->from);
        diagram_values_at(diagram, SKORO_REFERENCE, time, values[0]);
        for (size_t row = 0; row < picture->rows; row++) {
            double up = (double)row / (double)(picture->rows - 1);
            double then = time + (2 * up - 1) * picture->lag_range - picture->lag;
            diagram_values_at(diagram, SKORO_SYSTEM, then, values[1]);
            picture->is_free[row * picture->columns + column] =
                then >= curve_time(system, 0) && then <= curve_time(system, system->end - 1) &&
                metric_is_near(&diagram->metric, (CurvePoint){time, values[0]},
                               (CurvePoint){then, values[1]});
        }
    }
}

static SkoroError draw_path(const Diagram *diagram, EdgePath *edges, SkoroPicture *picture)
{
    picture->path = calloc(edges->count + 1, 2 * sizeof *picture->path);
    if (!picture->path)
        return SKORO_ERROR_MEMORY;
    edge_path_choose_fractions(edges, diagram);
    for (size_t k = 0; k < edges->count; k++) {
        double time = crossing_time(&edges->crossings[k], diagram, SKORO_REFERENCE);
        picture->path[2 * k] = time;
        picture->path[2 * k + 1] =
            crossing_time(&edges->crossings[k], diagram, SKORO_SYSTEM) - time + picture->lag;
    }
    picture->path_count = edges->count;
    picture->ends_in_violation = !edges->is_complete;
    return SKORO_OK;
}

SkoroError skoro_draw_picture(const SkoroOptions *options, const SkoroTrace traces[2],
                              SkoroPicture *picture)
{
    TracePair pair;
    EdgePath edges = {0};
    SkoroError error = trace_pair_init(&pair, options, traces);
    if (error == SKORO_OK && !trace_pair_set_centre_lag(&pair, picture->lag))
        error = SKORO_ERROR_MEMORY;
    /* Deciding once leaves the angles on a turn that conforms, if there is one. */
    if (error == SKORO_OK && scaling_has_angles(options))
        trace_pair_matches_free_ends(&pair);
    if (error == SKORO_OK)
        error = edge_path_find(&edges, &pair.diagram, true, &pair.work);
    if (error == SKORO_OK) {
        mark_free_space(&pair, picture);
        error = draw_path(&pair.diagram, &edges, picture);
    }
    edge_path_free(&edges);
    trace_pair_free(&pair);
    return error;
}
