#include "decider.h"

#include <stdlib.h>

#include "detour.h"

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
    extremes_free(&decider->extremes);
    box_cache_free(&decider->boxes[0]);
    box_cache_free(&decider->boxes[1]);
    free(decider);
}

const DeciderSetup *decider_setup(const Decider *decider)
{
    return &decider->setup;
}

Decision decider_decision(const Decider *decider)
{
    return (Decision){decider->verdict, decider->decided};
}

void decider_restore(Decider *decider, Decision decision)
{
    decider->verdict = decision.verdict;
    decider->decided = decision.decided;
}

bool decider_reserve(Decider *decider, SkoroSide side, size_t vertices)
{
    if (decider->sweep)
        return sweep_reserve(decider->sweep, vertices);
    const Diagram *diagram = decider->setup.diagram;
    return path_reserve(&decider->witness.path, side, &diagram->curves[side], vertices) &&
           extremes_reserve(&decider->extremes, side, vertices) &&
           box_cache_reserve(&decider->boxes[side], vertices, diagram->metric.signals);
}

/* Advances `decided` by the earlier of the two next samples, the reference's on a tie. */
static void take_next_sample(Decider *decider, Corner goal)
{
    const Diagram *diagram = decider->setup.diagram;
    Index *at = decider->decided.at;
    bool is_reference =
        at[1] == goal.at[1] || (at[0] < goal.at[0] && diagram_time(diagram, 0, at[0] + 1) <=
                                                          diagram_time(diagram, 1, at[1] + 1));
    at[is_reference ? SKORO_REFERENCE : SKORO_SYSTEM] += decider->setup.vertices_per_sample;
}

/* Advances `decided`, in time order, to the sample that takes `side` past `vertex`. */
static void take_samples_past(Decider *decider, SkoroSide side, Index vertex, Corner goal)
{
    Index *at = decider->decided.at, vertices_per_sample = decider->setup.vertices_per_sample;
    if (at[side] > vertex)
        return;
    at[side] +=
        (vertex - at[side]) / vertices_per_sample * vertices_per_sample + vertices_per_sample;
    SkoroSide other = other_side(side);
    const Curve *curve = &decider->setup.diagram->curves[other];
    double time = diagram_time(decider->setup.diagram, side, at[side]);
    Index from = at[other] + 1, end = goal.at[other] + 1;
    at[other] = (side == SKORO_SYSTEM ? curve_first_after(curve, from, end, time)
                                      : curve_first_at(curve, from, end, time)) -
                1;
}

static void take_samples_past_witness(Decider *decider, Corner goal)
{
    for (SkoroSide side = 0; side < 2; side++)
        take_samples_past(decider, side, decider->witness.path.head.at[side], goal);
}

static SkoroVerdict verdict_without_path(Decider *decider, Corner goal)
{
    if (decider->setup.may_look_ahead) {
        take_samples_past_witness(decider, goal);
        return SKORO_VIOLATES;
    }
    extremes_restart(&decider->extremes);
    decider->region.starts.first_useful = decider->decided;
    return start_set_verdict(&decider->region.starts, decider->setup.diagram, decider->decided);
}

/* Takes the witness to a line through `goal`, or stops at the sample after which no path exists. */
static SkoroVerdict advance_witness(Decider *decider, Corner goal)
{
    Witness *witness = &decider->witness;
    while (!witness_walk(witness, &decider->region, goal)) {
        /* Until both sides have passed the witness, it is still on a newest line, so the match
         * conforms without a detour. */
        take_samples_past_witness(decider, goal);
        Corner known = decider->setup.may_look_ahead ? goal : decider->decided;
        if (!detour_find(&witness->path, &decider->extremes, &decider->region, known,
                         decider->setup.work))
            return verdict_without_path(decider, goal);
        witness_note_detour(witness, &decider->region);
    }
    decider->decided = goal;
    return SKORO_CONFORMS;
}

/* Looks for a start among the segments from `tried` to `decided`, and puts the witness on it. */
static bool find_start(Decider *decider, Corner tried)
{
    const Diagram *diagram = decider->setup.diagram;
    const StartSet *starts = &decider->region.starts;
    DiagramPosition start = {{starts->corner.at[0], starts->corner.at[1]}, {0, 0}};
    bool is_found = corner_rank(tried) == corner_rank(starts->corner) &&
                    diagram_is_free(diagram, SKORO_REFERENCE, start.at[0], start.at[1]);
    for (SkoroSide side = 0; side < 2; side++) {
        for (Index segment = tried.at[side];
             !is_found && segment < decider->decided.at[side] &&
             start_set_may_extend_past(starts, diagram, side, segment);
             segment++) {
            Interval interval = start_set_on_segment(starts, diagram, side, segment);
            is_found = !interval_is_empty(interval);
            if (is_found) {
                start.at[side] = segment;
                start.fraction[side] = interval.from;
            }
        }
    }
    if (is_found)
        witness_start(&decider->witness, diagram, starts->corner, start);
    return is_found;
}

/* Decides up to `decided`, given that no path that starts before `tried` is left. If the witness
 * finds a start, the decision may go on as far as `goal`. */
static SkoroVerdict find_verdict(Decider *decider, Corner tried, Corner goal)
{
    const Diagram *diagram = decider->setup.diagram;
    if (decider->sweep) {
        sweep_extend_to(decider->sweep, diagram, decider->decided, decider->setup.work);
        return decider->setup.work->stopped ? SKORO_VIOLATES
                                            : sweep_verdict(decider->sweep, diagram);
    }
    return find_start(decider, tried)
               ? advance_witness(decider, goal)
               : start_set_verdict(&decider->region.starts, diagram, decider->decided);
}

void decider_start(Decider *decider, Corner start_corner, bool has_free_start, Corner decided)
{
    decider->region.starts = start_set_at(decider->setup.diagram, start_corner, !has_free_start);
    (decider->setup.may_look_ahead ? extremes_repeat : extremes_restart)(&decider->extremes);
    if (decider->sweep)
        sweep_start(decider->sweep, &decider->region.starts);
    decider->decided = decided;
    decider->verdict = find_verdict(decider, start_corner, decided);
}

/* A match may then start anywhere on the lines through `oldest`, so dropping vertices can never
 * cause a violation. */
void decider_forget_before(Decider *decider, Corner oldest)
{
    const Diagram *diagram = decider->setup.diagram;
    Corner before = decider->region.starts.corner;
    decider->region.starts = start_set_after(&decider->region.starts, diagram, oldest);
    if (corner_rank(decider->region.starts.corner) > corner_rank(before))
        extremes_restart(&decider->extremes);
    if (decider->sweep && sweep_needs_before(decider->sweep, diagram, oldest))
        sweep_start(decider->sweep, &decider->region.starts);
}

SkoroVerdict decider_advance(Decider *decider, Corner goal)
{
    while (decider->verdict != SKORO_VIOLATES &&
           corner_rank(decider->decided) < corner_rank(goal)) {
        Corner before = decider->decided;
        if (decider->verdict == SKORO_CONFORMS && !decider->sweep) {
            decider->verdict = advance_witness(decider, goal);
        } else {
            take_next_sample(decider, goal);
            decider->verdict = find_verdict(decider, before, goal);
        }
    }
    return decider->verdict;
}

SkoroVerdict decider_run_from(Decider *decider, Corner start_corner)
{
    Corner last = diagram_last_corner(decider->setup.diagram), decided = start_corner;
    for (SkoroSide side = 0; side < 2; side++)
        decided.at[side] +=
            (last.at[side] - start_corner.at[side]) % decider->setup.vertices_per_sample;
    decider_start(decider, start_corner, true, decided);
    return decider_advance(decider, last);
}

bool decider_reaches_corner(Decider *decider)
{
    if (decider->sweep)
        return sweep_reaches_corner(decider->sweep);
    return detour_find_corner(&decider->witness.path, &decider->region, decider->decided,
                              decider->setup.work);
}

const Path *decider_path(const Decider *decider)
{
    return &decider->witness.path;
}
