#include "trace_pair.h"

#include <stdlib.h>

#include "core/geometry/options.h"
#include "core/geometry/scaling.h"
#include "turns.h"

static SkoroError load_bending(Track *track, SkoroTrace trace, double **samples)
{
    for (size_t k = 0; k < trace.count; k++) {
        const double *values = trace.values + k * track->options->signal_count;
        double time = trace.times[k];
        if (track_admits(track, time, values) != SKORO_OK)
            return SKORO_ERROR_ARGUMENT;
        size_t bends = track_count_bends(track, time, values), capacity = track->capacity;
        size_t first = track_count(track);
        if (!track_reserve(track, first + bends + 2))
            return SKORO_ERROR_MEMORY;
        if (track->capacity > capacity) {
            double *grown = realloc(*samples, track->capacity * sizeof *grown);
            if (!grown)
                return SKORO_ERROR_MEMORY;
            *samples = grown;
        }
        if (bends > 0)
            track_append_bends(track, time, values, bends, bends);
        track_append(track, time, values);
        double step = k > 0 ? time - trace.times[k - 1] : 0;
        for (size_t bend = 0; bend <= bends; bend++)
            (*samples)[first + bend] =
                (double)k - (step > 0 ? (time - curve_time(track->curve, first + bend)) / step
                                      : (double)(bends - bend) / (double)(bends + 1));
    }
    return SKORO_OK;
}

static SkoroError load_side(TracePair *pair, SkoroSide side, const SkoroOptions *options,
                            SkoroTrace trace)
{
    Track *track = &pair->tracks[side];
    Curve *curve = &pair->diagram.curves[side];
    track_init(track, curve, options);
    bool needs_copy = track->is_scaled || options->hold || trace.count == 1;
    if (!needs_copy) {
        *curve = (Curve){trace.times, trace.values, SIZE_MAX, 0, trace.count, 0};
        return SKORO_OK;
    }
    if (track->bends && trace.count > 1)
        return load_bending(track, trace, &pair->samples[side]);
    if (!track_reserve(track, 2 + trace.count * options_stride(options)))
        return SKORO_ERROR_MEMORY;
    if (!track_append_all(track, trace))
        return SKORO_ERROR_ARGUMENT;
    if (track_count(track) == 1)
        track_append(track, trace.times[0], trace.values);
    return SKORO_OK;
}

SkoroError trace_pair_init(TracePair *pair, const SkoroOptions *options, const SkoroTrace traces[2])
{
    *pair = (TracePair){0};
    if (!options_are_valid(options) || traces[0].count == 0 || traces[1].count == 0)
        return SKORO_ERROR_ARGUMENT;
    pair->scratch = calloc(options->signal_count, 2 * sizeof *pair->scratch);
    /* No sample needs naming, so vertices may go one by one. */
    pair->decider = decider_create(
        &(DeciderSetup){&pair->diagram, &pair->meter, 1, options->plain_sweep, true});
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
        track_align_angles(&pair->tracks[SKORO_SYSTEM], &pair->diagram, 0,
                           diagram_overlap(&pair->diagram).from, pair->scratch);
    }
    return SKORO_OK;
}

void trace_pair_free(TracePair *pair)
{
    track_free(&pair->tracks[0]);
    track_free(&pair->tracks[1]);
    decider_destroy(pair->decider);
    diagram_free(&pair->diagram);
    free(pair->samples[0]);
    free(pair->samples[1]);
    free(pair->scratch);
    free(pair->moved_times);
}

bool trace_pair_set_lag(TracePair *pair, double lag)
{
    Curve *curve = &pair->diagram.curves[SKORO_SYSTEM];
    if (!pair->true_times) {
        if (lag == 0)
            return true;
        if (!(pair->moved_times = malloc((size_t)curve->end * sizeof *pair->moved_times)))
            return false;
        pair->true_times = curve->times;
        curve->times = pair->moved_times;
    }
    for (Index vertex = 0; vertex < curve->end; vertex++)
        pair->moved_times[vertex] = pair->true_times[vertex] - lag;
    curve->revision++;
    return true;
}

double trace_pair_sample(const TracePair *pair, SkoroSide side, double vertex)
{
    const double *samples = pair->samples[side];
    double whole = floor(vertex), part = vertex - whole;
    if (samples) {
        size_t k = (size_t)whole;
        return part > 0 ? samples[k] + part * (samples[k + 1] - samples[k]) : samples[k];
    }
    /* Under `hold`, a value lasts to its successor's time, and the jump leads to the next. */
    if (pair->tracks[side].options->hold)
        return larger(0, floor((vertex - 1) / 2) + larger(0, fmod(vertex - 1, 2) - 1));
    return vertex;
}

static bool reaches_a_line(TracePair *pair, bool is_open)
{
    Decider *decider = pair->decider;
    Corner first = diagram_first_corner(&pair->diagram), last = diagram_last_corner(&pair->diagram);
    decider_start(decider, first, is_open, first);
    SkoroVerdict verdict = decider_advance(decider, last);
    return meter_add(&pair->meter, (size_t)corner_rank(decider_decision(decider).seen) / 4) &&
           verdict == SKORO_CONFORMS;
}

bool trace_pair_matches_freely(TracePair *pair)
{
    Track *system = &pair->tracks[SKORO_SYSTEM];
    return reaches_a_line(pair, true) ||
           (scaling_has_angles(system->options) &&
            turns_try_others(pair->decider, system, diagram_first_corner(&pair->diagram), false,
                             pair->scratch));
}

bool trace_pair_matches_pinned(TracePair *pair)
{
    const Diagram *diagram = &pair->diagram;
    Corner last = diagram_last_corner(diagram);
    return diagram_is_free(diagram, 0, 0, 0) &&
           diagram_is_free(diagram, 0, last.at[0], last.at[1]) && reaches_a_line(pair, false) &&
           decider_reaches_corner(pair->decider);
}
