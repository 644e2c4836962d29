#include "trace_pair.h"

#include <stdlib.h>

#include "core/geometry/options.h"
#include "core/geometry/scaling.h"

static SkoroError load_side(Whole *whole, SkoroSide side, const SkoroOptions *options,
                            SkoroTrace trace)
{
    Track *track = &whole->tracks[side];
    Curve *curve = &whole->decider.diagram.curves[side];
    track_init(track, curve, options);
    bool needs_copy = track->is_conditioned || options->hold || trace.count == 1;
    if (!needs_copy) {
        *curve = (Curve){trace.times, trace.values, SIZE_MAX, 0, trace.count};
        return SKORO_OK;
    }
    if (!track_reserve(track, 2 + trace.count * options_stride(options)))
        return SKORO_ERROR_MEMORY;
    if (!track_append_all(track, trace))
        return SKORO_ERROR_ARGUMENT;
    if (track_count(track) == 1)
        track_append(track, trace.times[0], trace.values);
    return SKORO_OK;
}

SkoroError whole_init(Whole *whole, const SkoroOptions *options, const SkoroTrace traces[2])
{
    *whole = (Whole){0};
    if (!options_are_valid(options) || traces[0].count == 0 || traces[1].count == 0)
        return SKORO_ERROR_ARGUMENT;
    Decider *decider = &whole->decider;
    whole->scratch = calloc(options->signal_count, 2 * sizeof *whole->scratch);
    if (!whole->scratch || !decider_init(decider, options))
        return SKORO_ERROR_MEMORY;
    decider->foresees = true;
    decider->stride = 1; /* no sample needs naming, so vertices may go one by one */

    for (SkoroSide side = 0; side < 2; side++) {
        SkoroError error = load_side(whole, side, options, traces[side]);
        if (error != SKORO_OK)
            return error;
        if (!decider_reserve(decider, (size_t)decider->diagram.curves[side].end))
            return SKORO_ERROR_MEMORY;
    }
    if (condition_has_angles(options)) {
        track_align_angles(&whole->tracks[SKORO_SYSTEM], &decider->diagram, 0,
                           whole_overlap(whole).from, whole->scratch);
    }
    return SKORO_OK;
}

void whole_free(Whole *whole)
{
    track_free(&whole->tracks[0]);
    track_free(&whole->tracks[1]);
    decider_free(&whole->decider);
    free(whole->scratch);
}

Interval whole_overlap(const Whole *whole)
{
    const Diagram *diagram = &whole->decider.diagram;
    Corner last = diagram_last_corner(diagram);
    return (Interval){
        larger(diagram_time(diagram, 0, 0), diagram_time(diagram, 1, 0)),
        smaller(diagram_time(diagram, 0, last.at[0]), diagram_time(diagram, 1, last.at[1]))};
}

static bool reaches_a_line(Whole *whole, bool is_open)
{
    Decider *decider = &whole->decider;
    Corner first = diagram_first_corner(&decider->diagram),
           last = diagram_last_corner(&decider->diagram);
    decider_start(decider, first, is_open, first);
    SkoroVerdict verdict = decider_advance(decider, last);
    return meter_add(&decider->meter, (size_t)corner_rank(decider->seen) / 4) &&
           verdict == SKORO_CONFORMS;
}

bool whole_matches_freely(Whole *whole)
{
    return reaches_a_line(whole, true);
}

bool whole_matches_pinned(Whole *whole)
{
    const Diagram *diagram = &whole->decider.diagram;
    Corner last = diagram_last_corner(diagram);
    return diagram_is_free(diagram, 0, 0, 0) &&
           diagram_is_free(diagram, 0, last.at[0], last.at[1]) && reaches_a_line(whole, false) &&
           decider_reaches_corner(&whole->decider);
}
