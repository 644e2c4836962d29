#include "trace_pair.h"

#include <stdlib.h>

#include "angle_turns.h"
#include "core/geometry/options.h"
#include "core/geometry/scaling.h"

static SkoroError load_subdivided(CurveStore *store, SkoroTrace trace, double **sample_indices)
{
    for (size_t k = 0; k < trace.count; k++) {
        const double *values = trace.values + k * store->options->signal_count;
        double time = trace.times[k];
        if (curve_store_validate(store, time, values) != SKORO_OK)
            return SKORO_ERROR_ARGUMENT;
        size_t extra = curve_store_count_extra(store, time, values), capacity = store->capacity;
        size_t first = curve_store_count(store);
        if (!curve_store_reserve(store, first + extra + 2))
            return SKORO_ERROR_MEMORY;
        if (store->capacity > capacity) {
            double *grown = realloc(*sample_indices, store->capacity * sizeof *grown);
            if (!grown)
                return SKORO_ERROR_MEMORY;
            *sample_indices = grown;
        }
        if (extra > 0)
            curve_store_append_extra(store, time, values, extra, extra);
        curve_store_append(store, time, values);
        double step = k > 0 ? time - trace.times[k - 1] : 0;
        for (size_t added = 0; added <= extra; added++)
            (*sample_indices)[first + added] =
                (double)k - (step > 0 ? (time - curve_time(store->curve, first + added)) / step
                                      : (double)(extra - added) / (double)(extra + 1));
    }
    return SKORO_OK;
}

static SkoroError load_side(TracePair *pair, SkoroSide side, const SkoroOptions *options,
                            SkoroTrace trace)
{
    CurveStore *store = &pair->stores[side];
    Curve *curve = &pair->diagram.curves[side];
    curve_store_init(store, curve, options);
    bool needs_copy = store->is_scaled || options->hold || trace.count == 1;
    if (!needs_copy) {
        *curve = (Curve){trace.times, trace.values, SIZE_MAX, 0, trace.count, 0};
        return SKORO_OK;
    }
    if (store->subdivides && trace.count > 1)
        return load_subdivided(store, trace, &pair->sample_indices[side]);
    if (!curve_store_reserve(store, 2 + trace.count * options_vertices_per_sample(options)))
        return SKORO_ERROR_MEMORY;
    if (!curve_store_append_all(store, trace))
        return SKORO_ERROR_ARGUMENT;
    if (curve_store_count(store) == 1)
        curve_store_append(store, trace.times[0], trace.values);
    return SKORO_OK;
}

SkoroError trace_pair_init(TracePair *pair, const SkoroOptions *options, const SkoroTrace traces[2])
{
    *pair = (TracePair){0};
    if (!options_are_valid(options) || traces[0].count == 0 || traces[1].count == 0)
        return SKORO_ERROR_ARGUMENT;
    pair->scratch = calloc(options->signal_count, 2 * sizeof *pair->scratch);
    /* It does not matter which sample violates, so the decider may take single vertices and look
     * ahead. */
    pair->decider =
        decider_create(&(DeciderSetup){&pair->diagram, &pair->work, 1, options->plain_sweep, true});
    if (!pair->scratch || !pair->decider || !diagram_init(&pair->diagram, options))
        return SKORO_ERROR_MEMORY;

    for (SkoroSide side = 0; side < 2; side++) {
        SkoroError error = load_side(pair, side, options, traces[side]);
        if (error != SKORO_OK)
            return error;
        if (!decider_reserve(pair->decider, side, (size_t)pair->diagram.curves[side].end))
            return SKORO_ERROR_MEMORY;
    }
    if (scaling_has_angles(options)) {
        curve_store_align_angles(&pair->stores[SKORO_SYSTEM], &pair->diagram, 0,
                                 diagram_overlap(&pair->diagram).from, pair->scratch);
    }
    return SKORO_OK;
}

void trace_pair_free(TracePair *pair)
{
    curve_store_free(&pair->stores[0]);
    curve_store_free(&pair->stores[1]);
    decider_destroy(pair->decider);
    diagram_free(&pair->diagram);
    free(pair->sample_indices[0]);
    free(pair->sample_indices[1]);
    free(pair->scratch);
    free(pair->shifted_times);
}

bool trace_pair_set_centre_lag(TracePair *pair, double lag)
{
    Curve *curve = &pair->diagram.curves[SKORO_SYSTEM];
    if (!pair->original_times) {
        if (lag == 0)
            return true;
        if (!(pair->shifted_times = malloc((size_t)curve->end * sizeof *pair->shifted_times)))
            return false;
        pair->original_times = curve->times;
        curve->times = pair->shifted_times;
    }
    for (Index vertex = 0; vertex < curve->end; vertex++)
        pair->shifted_times[vertex] = pair->original_times[vertex] - lag;
    curve->revision++;
    return true;
}

double trace_pair_sample_index(const TracePair *pair, SkoroSide side, double vertex)
{
    const double *sample_indices = pair->sample_indices[side];
    double whole = floor(vertex), fraction = vertex - whole;
    if (sample_indices) {
        size_t k = (size_t)whole;
        return fraction > 0
                   ? sample_indices[k] + fraction * (sample_indices[k + 1] - sample_indices[k])
                   : sample_indices[k];
    }
    /* Under `hold`, the index stays constant while a value is held, and rises during the jump. */
    if (pair->stores[side].options->hold)
        return larger(0, floor((vertex - 1) / 2) + larger(0, fmod(vertex - 1, 2) - 1));
    return vertex;
}

static bool reaches_last_line(TracePair *pair, bool has_free_start)
{
    Decider *decider = pair->decider;
    Corner first = diagram_first_corner(&pair->diagram), last = diagram_last_corner(&pair->diagram);
    decider_start(decider, first, has_free_start, first);
    SkoroVerdict verdict = decider_advance(decider, last);
    /* The witness does not count its own steps, so they are estimated here. */
    return work_counter_add(&pair->work,
                            (size_t)corner_rank(decider_decision(decider).decided) / 4) &&
           verdict == SKORO_CONFORMS;
}

bool trace_pair_matches_free_ends(TracePair *pair)
{
    CurveStore *system = &pair->stores[SKORO_SYSTEM];
    return reaches_last_line(pair, true) ||
           (scaling_has_angles(system->options) &&
            angle_turns_retry(pair->decider, system, diagram_first_corner(&pair->diagram), false,
                              pair->scratch));
}

bool trace_pair_matches_pinned_ends(TracePair *pair)
{
    const Diagram *diagram = &pair->diagram;
    Corner last = diagram_last_corner(diagram);
    return diagram_is_free(diagram, 0, 0, 0) &&
           diagram_is_free(diagram, 0, last.at[0], last.at[1]) && reaches_last_line(pair, false) &&
           decider_reaches_corner(pair->decider);
}
