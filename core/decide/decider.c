#include "decider.h"

#include <stdlib.h>

#include "detour.h"
#include "sweep.h"
#include "witness.h"

struct Decider {
    DeciderSetup setup;
    Corner seen; /* the newest vertices that the verdict covers */
    SkoroVerdict verdict;
    Region region;
    Witness witness; /* while it conforms, this stands on a line of `seen` */
    Boxes boxes[2];
    Sweep *sweep; /* in place of the witness, if the setup is plain */
};

Decider *decider_create(const DeciderSetup *setup)
{
    Decider *decider = malloc(sizeof *decider);
    if (!decider)
        return NULL;
    *decider = (Decider){.setup = *setup, .sweep = setup->plain ? sweep_create() : NULL};
    decider->region = (Region){.diagram = setup->diagram, .boxes = decider->boxes};
    if (decider->sweep || !setup->plain)
        return decider;
    decider_destroy(decider);
    return NULL;
}

void decider_destroy(Decider *decider)
{
    if (!decider)
        return;
    sweep_destroy(decider->sweep);
    path_free(&decider->witness.path);
    boxes_free(&decider->boxes[0]);
    boxes_free(&decider->boxes[1]);
    free(decider);
}

const DeciderSetup *decider_setup(const Decider *decider)
{
    return &decider->setup;
}

Decision decider_decision(const Decider *decider)
{
    return (Decision){decider->verdict, decider->seen};
}

void decider_restore(Decider *decider, Decision decision)
{
    decider->verdict = decision.verdict;
    decider->seen = decision.seen;
}

bool decider_reserve(Decider *decider, SkoroSide side, size_t vertices)
{
    if (decider->sweep)
        return sweep_reserve(decider->sweep, vertices);
    const Diagram *diagram = decider->setup.diagram;
    return path_reserve(&decider->witness.path, side, &diagram->curves[side], vertices) &&
           boxes_reserve(&decider->boxes[side], vertices, diagram->metric.signals);
}

static void see_next_sample(Decider *decider, Corner goal)
{
    const Diagram *diagram = decider->setup.diagram;
    Index *at = decider->seen.at;
    bool is_reference =
        at[1] == goal.at[1] || (at[0] < goal.at[0] && diagram_time(diagram, 0, at[0] + 1) <=
                                                          diagram_time(diagram, 1, at[1] + 1));
    at[is_reference ? SKORO_REFERENCE : SKORO_SYSTEM] += decider->setup.stride;
}

/* Skips in time order to the sample that takes `side` past `vertex`. */
static void see_past(Decider *decider, SkoroSide side, Index vertex, Corner goal)
{
    Index *at = decider->seen.at, stride = decider->setup.stride;
    if (at[side] > vertex)
        return;
    at[side] += (vertex - at[side]) / stride * stride + stride;
    SkoroSide other = other_side(side);
    const Curve *curve = &decider->setup.diagram->curves[other];
    double time = diagram_time(decider->setup.diagram, side, at[side]);
    Index from = at[other] + 1, end = goal.at[other] + 1;
    at[other] = (side == SKORO_SYSTEM ? curve_first_after(curve, from, end, time)
                                      : curve_first_at(curve, from, end, time)) -
                1;
}

/* Takes the witness to a line of `goal`, or else stops on the sample at which no path is left. */
static SkoroVerdict lead_witness(Decider *decider, Corner goal)
{
    const Diagram *diagram = decider->setup.diagram;
    Witness *witness = &decider->witness;
    while (!witness_walk(witness, &decider->region, goal)) {
        /* Until both sides have passed it, the witness still stands on a newest line. */
        see_past(decider, SKORO_REFERENCE, witness->path.head.at[0], goal);
        see_past(decider, SKORO_SYSTEM, witness->path.head.at[1], goal);
        Corner known = decider->setup.foresees ? goal : decider->seen;
        if (!detour_find(&witness->path, &decider->region, known, decider->setup.meter))
            return decider->setup.foresees
                       ? SKORO_VIOLATES
                       : starts_verdict(&decider->region.starts, diagram, known);
        witness_note_detour(witness, &decider->region);
    }
    decider->seen = goal;
    return SKORO_CONFORMS;
}

/* Puts the witness on a start that the samples after `tried` offer, if there is one. */
static bool find_start(Decider *decider, Corner tried)
{
    const Diagram *diagram = decider->setup.diagram;
    const Starts *starts = &decider->region.starts;
    Place start = {{starts->origin.at[0], starts->origin.at[1]}, {0, 0}};
    bool is_found = corner_rank(tried) == corner_rank(starts->origin) &&
                    diagram_is_free(diagram, SKORO_REFERENCE, start.at[0], start.at[1]);
    for (SkoroSide side = 0; side < 2; side++) {
        for (Index segment = tried.at[side]; !is_found && segment < decider->seen.at[side] &&
                                             starts_may_lie_after(starts, diagram, side, segment);
             segment++) {
            Interval part = starts_along(starts, diagram, side, segment);
            is_found = !interval_is_empty(part);
            if (is_found) {
                start.at[side] = segment;
                start.part[side] = part.from;
            }
        }
    }
    if (is_found)
        witness_start(&decider->witness, diagram, starts->origin, start);
    return is_found;
}

/* The verdict on `seen`, where no path is left of those that start before `tried`. It may go on as
 * far as `goal`. */
static SkoroVerdict decide_seen(Decider *decider, Corner tried, Corner goal)
{
    const Diagram *diagram = decider->setup.diagram;
    if (decider->sweep) {
        sweep_extend_to(decider->sweep, diagram, decider->seen, decider->setup.meter);
        return decider->setup.meter->stopped ? SKORO_VIOLATES
                                             : sweep_verdict(decider->sweep, diagram);
    }
    return find_start(decider, tried)
               ? lead_witness(decider, goal)
               : starts_verdict(&decider->region.starts, diagram, decider->seen);
}

void decider_start(Decider *decider, Corner origin, bool is_open, Corner seen)
{
    decider->region.starts = starts_at(decider->setup.diagram, origin, !is_open);
    if (decider->sweep)
        sweep_start(decider->sweep, &decider->region.starts);
    decider->seen = seen;
    decider->verdict = decide_seen(decider, origin, seen);
}

/* What came before gets the benefit of the doubt. */
void decider_forget_before(Decider *decider, Corner oldest)
{
    const Diagram *diagram = decider->setup.diagram;
    decider->region.starts = starts_after(&decider->region.starts, diagram, oldest);
    if (decider->sweep && sweep_needs_before(decider->sweep, diagram, oldest))
        sweep_start(decider->sweep, &decider->region.starts);
}

SkoroVerdict decider_advance(Decider *decider, Corner goal)
{
    while (decider->verdict != SKORO_VIOLATES && corner_rank(decider->seen) < corner_rank(goal)) {
        Corner before = decider->seen;
        if (decider->verdict == SKORO_CONFORMS && !decider->sweep) {
            decider->verdict = lead_witness(decider, goal);
        } else {
            see_next_sample(decider, goal);
            decider->verdict = decide_seen(decider, before, goal);
        }
    }
    return decider->verdict;
}

bool decider_keeps_up(Decider *decider, SkoroSide side)
{
    if (decider->verdict != SKORO_CONFORMS || decider->sweep)
        return false;
    SkoroSide other = other_side(side);
    if (decider->witness.path.head.at[other] < decider->seen.at[other] &&
        !witness_keep_lag(&decider->witness, decider->setup.diagram))
        return false;
    decider->seen.at[side]++;
    return true;
}

SkoroVerdict decider_run_from(Decider *decider, Corner origin)
{
    Corner last = diagram_last_corner(decider->setup.diagram), seen = origin;
    for (SkoroSide side = 0; side < 2; side++)
        seen.at[side] += (last.at[side] - origin.at[side]) % decider->setup.stride;
    decider_start(decider, origin, true, seen);
    return decider_advance(decider, last);
}

bool decider_reaches_corner(Decider *decider)
{
    if (decider->sweep)
        return sweep_reaches_corner(decider->sweep);
    return detour_find_corner(&decider->witness.path, &decider->region, decider->seen,
                              decider->setup.meter);
}

const Path *decider_path(const Decider *decider)
{
    return &decider->witness.path;
}
