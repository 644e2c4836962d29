#include "decider.h"

#include <stdlib.h>

#include "best_lag.h"
#include "sweep.h"
#include "wall.h"
#include "witness.h"

enum {
    RETRIES = 3,
    FIRST_LOOK_BACK = 16,
    /* Guesses may sweep one vertex for so many that the plain sweep is spared. That bounds the
     * worst case at little more than the plain sweep. */
    VERTICES_PER_CREDIT = 3,
    SEARCH_COST = 2,    /* of looking for a wall or a better lag, in vertices swept */
    RETRY_DISCOUNT = 8, /* walking over a vertex is at least so much cheaper than sweeping it */
};

typedef enum { TO_A_LINE, TO_THE_CORNER } Target;
typedef enum { FOUND, IMPOSSIBLE, UNKNOWN } Finding;

struct Decider {
    DeciderSetup setup;
    Corner seen; /* the newest vertices that the verdict covers */
    SkoroVerdict verdict;

    Sweep *exact;      /* the plain sweep, left behind for as long as the witness will do */
    Sweep *probe;      /* a short sweep from somewhere on the trail */
    Index probe_depth; /* the look-back that got the probe through; 0 if it is dead */
    Index credit;      /* the vertices that guesses may still go over */
    Index credited;    /* the rank up to which credit has been earned */
    bool has_witness;
    Witness witness;
};

Decider *decider_create(const DeciderSetup *setup)
{
    Decider *decider = malloc(sizeof *decider);
    if (!decider)
        return NULL;
    *decider = (Decider){.setup = *setup, .exact = sweep_create(), .probe = sweep_create()};
    if (decider->exact && decider->probe)
        return decider;
    decider_destroy(decider);
    return NULL;
}

void decider_destroy(Decider *decider)
{
    if (!decider)
        return;
    sweep_destroy(decider->exact);
    sweep_destroy(decider->probe);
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

bool decider_reserve(Decider *decider, size_t vertices)
{
    return sweep_reserve(decider->exact, vertices) && sweep_reserve(decider->probe, vertices);
}

static Index vertices_behind(const Decider *decider, const Sweep *sweep)
{
    return corner_rank(decider->seen) - corner_rank(sweep_extent(sweep)->newest);
}

static void earn_credit(Decider *decider)
{
    Index earned = (corner_rank(decider->seen) - decider->credited) / VERTICES_PER_CREDIT;
    decider->credited += earned * VERTICES_PER_CREDIT;
    const Curve *curves = decider->setup.diagram->curves;
    Index held = curves[0].end - curves[0].first + curves[1].end - curves[1].first;
    decider->credit = index_min(decider->credit + earned, held);
}

/* Pays for a guess, unless it is too dear or the plain sweep would catch up for less. */
static bool spend(Decider *decider, Index vertices)
{
    if (vertices > decider->credit || vertices >= vertices_behind(decider, decider->exact))
        return false;
    decider->credit -= vertices;
    return true;
}

static Finding run_sweep(Decider *decider, Sweep *sweep, Target target)
{
    sweep_extend_to(sweep, decider->setup.diagram, decider->seen, decider->setup.meter);
    if (decider->setup.meter->stopped)
        return IMPOSSIBLE;
    if (target == TO_THE_CORNER)
        return sweep_reaches_corner(sweep) ? FOUND : IMPOSSIBLE;
    SkoroVerdict verdict = sweep_verdict(sweep, decider->setup.diagram);
    return verdict == SKORO_CONFORMS ? FOUND : verdict == SKORO_VIOLATES ? IMPOSSIBLE : UNKNOWN;
}

/* Where the witness is stuck again and again, the last probe is the cheapest way on. */
static bool resume_probe(Decider *decider)
{
    Index behind = vertices_behind(decider, decider->probe);
    return behind <= decider->probe_depth && decider->probe_depth > 0 && spend(decider, behind) &&
           run_sweep(decider, decider->probe, TO_A_LINE) == FOUND;
}

static bool is_before(Corner a, Corner b)
{
    return a.at[0] < b.at[0] && a.at[1] < b.at[1];
}

/* A sweep from the trail alone finds only paths that exist. */
static bool probe_from_trail(Decider *decider, Place start, Target target)
{
    Corner corner = place_corner(start);
    if (!is_before(corner, decider->seen) ||
        !spend(decider, corner_rank(decider->seen) - corner_rank(corner)))
        return false;
    sweep_start_at(decider->probe, decider->setup.diagram, start);
    return run_sweep(decider, decider->probe, target) == FOUND;
}

/* A sweep from lines that are all open misses no path. */
static bool probe_rules_out(Decider *decider, Corner corner, Target target)
{
    const Diagram *diagram = decider->setup.diagram;
    sweep_start_open(decider->probe, diagram, corner);
    Finding finding = run_sweep(decider, decider->probe, target);
    return finding == IMPOSSIBLE ||
           (finding == UNKNOWN &&
            wall_leaves_no_way_round(diagram, sweep_extent(decider->exact)->origin_times, corner,
                                     decider->seen));
}

/* Probes both ways from ever further back, while that is cheaper than catching up. */
static Finding look_back(Decider *decider, Target target)
{
    decider->probe_depth = 0;
    Corner stuck = place_corner(decider->witness.place),
           caught_up = sweep_extent(decider->exact)->newest;
    for (Index back = FIRST_LOOK_BACK;; back *= 2) {
        Place mark;
        if (witness_recall(&decider->witness, back, &mark) &&
            corner_rank(stuck) - corner_rank(place_corner(mark)) < 2 * back &&
            probe_from_trail(decider, mark, target)) {
            decider->probe_depth = back;
            return FOUND;
        }
        if (!is_before((Corner){{caught_up.at[0] + back / 2, caught_up.at[1] + back / 2}}, stuck))
            return UNKNOWN;
        Corner corner = {{stuck.at[0] - back / 2, stuck.at[1] - back / 2}};
        if (!spend(decider, corner_rank(decider->seen) - corner_rank(corner)))
            return UNKNOWN;
        if (probe_rules_out(decider, corner, target))
            return IMPOSSIBLE;
    }
}

static bool retry_walking(Decider *decider)
{
    Witness *witness = &decider->witness;
    for (unsigned attempt = 0; attempt < RETRIES; attempt++) {
        Corner stuck = place_corner(witness->place);
        BestLag best = best_lag_before(decider->setup.diagram, stuck);
        Place earlier;
        if (!witness_recall(witness, (2 + best.shift) << (2 * attempt), &earlier))
            return false;
        Index redone = corner_rank(decider->seen) - corner_rank(place_corner(earlier));
        if (!spend(decider, SEARCH_COST + redone / RETRY_DISCOUNT))
            return false;
        witness_rewind(witness, decider->setup.diagram, earlier, best.lag);
        if (witness_walk(witness, decider->setup.diagram, decider->seen))
            return true;
    }
    return false;
}

static SkoroVerdict catch_up(Decider *decider)
{
    Finding finding = run_sweep(decider, decider->exact, TO_A_LINE);
    decider->probe_depth = 0;
    if (finding == FOUND && !decider->setup.plain) {
        Place place = sweep_roomy_place(decider->exact);
        if (decider->has_witness)
            witness_move(&decider->witness, decider->setup.diagram, place);
        else
            witness_start(&decider->witness, decider->setup.diagram, place);
    }
    decider->has_witness = finding == FOUND && !decider->setup.plain;
    return finding == FOUND ? SKORO_CONFORMS : finding == UNKNOWN ? SKORO_WAITING : SKORO_VIOLATES;
}

/* The witness is stuck short of `seen`. Each way out costs more than the one before. */
static SkoroVerdict recover(Decider *decider)
{
    earn_credit(decider);
    Corner known =
        decider->setup.foresees ? diagram_last_corner(decider->setup.diagram) : decider->seen;
    if (spend(decider, SEARCH_COST) &&
        wall_lies_ahead(decider->setup.diagram, sweep_extent(decider->exact)->origin_times,
                        place_corner(decider->witness.place), known))
        return SKORO_VIOLATES;
    bool is_resumed = resume_probe(decider);
    if (!is_resumed && retry_walking(decider))
        return SKORO_CONFORMS;
    switch (is_resumed ? FOUND : look_back(decider, TO_A_LINE)) {
    case FOUND:
        witness_move(&decider->witness, decider->setup.diagram, sweep_roomy_place(decider->probe));
        return SKORO_CONFORMS;
    case IMPOSSIBLE:
        return SKORO_VIOLATES;
    default:
        return catch_up(decider);
    }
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

void decider_start(Decider *decider, Corner origin, bool is_open, Corner seen)
{
    if (is_open)
        sweep_start_open(decider->exact, decider->setup.diagram, origin);
    else
        sweep_start_at(decider->exact, decider->setup.diagram,
                       (Place){{origin.at[0], origin.at[1]}, {0, 0}});
    decider->seen = seen;
    decider->has_witness = false;
    decider->credit = 0;
    decider->credited = corner_rank(seen);
    decider->verdict = catch_up(decider);
}

void decider_forget_before(Decider *decider, Corner oldest)
{
    const Diagram *diagram = decider->setup.diagram;
    Sweep *exact = decider->exact;
    witness_forget_before(&decider->witness, oldest);
    if (decider->probe_depth > 0 && sweep_needs_before(decider->probe, diagram, oldest))
        decider->probe_depth = 0;
    if (sweep_needs_before(exact, diagram, oldest)) {
        /* What came before the horizon gets the benefit of the doubt. */
        sweep_start_open(exact, diagram,
                         (Corner){{index_max(oldest.at[0], sweep_extent(exact)->origin.at[0]),
                                   index_max(oldest.at[1], sweep_extent(exact)->origin.at[1])}});
    }
}

SkoroVerdict decider_advance(Decider *decider, Corner goal)
{
    while (decider->verdict != SKORO_VIOLATES && corner_rank(decider->seen) < corner_rank(goal)) {
        if (!decider->has_witness) {
            see_next_sample(decider, goal);
            decider->verdict = catch_up(decider);
        } else if (witness_walk(&decider->witness, decider->setup.diagram, goal)) {
            decider->seen = goal;
        } else {
            /* Until both sides have passed it, the witness still stands on a newest line. */
            see_past(decider, SKORO_REFERENCE, decider->witness.place.at[0], goal);
            see_past(decider, SKORO_SYSTEM, decider->witness.place.at[1], goal);
            decider->verdict = recover(decider);
        }
    }
    return decider->verdict;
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
    Finding finding = UNKNOWN;
    if (decider->has_witness) {
        earn_credit(decider);
        finding = look_back(decider, TO_THE_CORNER);
    }
    if (finding == UNKNOWN)
        finding = run_sweep(decider, decider->exact, TO_THE_CORNER);
    return finding == FOUND;
}
