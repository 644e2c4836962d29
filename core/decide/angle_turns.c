#include "angle_turns.h"

#include "core/geometry/scaling.h"

/* Writes the turns that bring the system's angles at a corner nearest the reference's. Returns
 * false if all are 0, or if an angle would still differ by more than its tolerance plus one step of
 * side `moving`. */
static bool find_turns(const Diagram *diagram, const SkoroOptions *options, Corner corner,
                       SkoroSide moving, double *turns)
{
    const double *reference = diagram_point(diagram, SKORO_REFERENCE, corner.at[0]).values;
    const double *system = diagram_point(diagram, SKORO_SYSTEM, corner.at[1]).values;
    Index next = index_min(corner.at[moving] + 1, diagram->curves[moving].end - 1);
    const double *here = moving == SKORO_REFERENCE ? reference : system;
    const double *there = diagram_point(diagram, moving, next).values;
    bool has_any = false;
    for (size_t k = 0; k < options->signal_count; k++) {
        const SkoroSignal *signal = &options->signals[k];
        turns[k] = scaling_turns_apart(signal, reference[k], system[k]);
        double allowed = diagram->metric.delta * signal->tolerance + fabs(there[k] - here[k]);
        if (signal->wrap > 0 && fabs(system[k] + turns[k] - reference[k]) > allowed)
            return false;
        has_any |= turns[k] != 0;
    }
    return has_any;
}

/* Returns false if the new total is 0, which is the alignment that has already failed. */
static bool add_turns(double *total, const double *turns, size_t signals)
{
    bool has_any = false;
    for (size_t k = 0; k < signals; k++) {
        total[k] += turns[k];
        has_any |= total[k] != 0;
    }
    return has_any;
}

/* Tries the turns for each vertex of `moving` that lies within max_lag of the other side's
 * start. */
static bool try_starts_along(Decider *decider, CurveStore *system, Corner start_corner,
                             SkoroSide moving, bool may_wait, double *scratch)
{
    const Diagram *diagram = decider_setup(decider)->diagram;
    const Curve *curve = &diagram->curves[moving];
    size_t signals = system->options->signal_count;
    double *total = scratch, *turns = scratch + signals;
    double time = diagram_time(diagram, other_side(moving), start_corner.at[other_side(moving)]);
    Corner corner = start_corner;
    corner.at[moving] = index_max(start_corner.at[moving],
                                  curve_vertex_before(curve, time - diagram->metric.max_lag));
    for (; corner.at[moving] < curve->end && !decider_setup(decider)->work->stopped &&
           !metric_exceeds_max_lag(&diagram->metric, curve_time(curve, corner.at[moving]), time);
         corner.at[moving]++) {
        if (!find_turns(diagram, system->options, corner, moving, turns))
            continue;
        curve_store_add_turns(system, start_corner.at[SKORO_SYSTEM], turns);
        if (!add_turns(total, turns, signals))
            continue;
        SkoroVerdict verdict = decider_run_from(decider, start_corner);
        if (verdict == SKORO_CONFORMS || (verdict == SKORO_WAITING && may_wait))
            return true;
    }
    return false;
}

bool angle_turns_retry(Decider *decider, CurveStore *system, Corner start_corner, bool may_wait,
                       double *scratch)
{
    size_t signals = system->options->signal_count;
    double *total = scratch;
    Decision failure = decider_decision(decider);
    for (size_t k = 0; k < signals; k++)
        total[k] = 0;
    if (try_starts_along(decider, system, start_corner, SKORO_REFERENCE, may_wait, scratch) ||
        try_starts_along(decider, system, start_corner, SKORO_SYSTEM, may_wait, scratch))
        return true;
    for (size_t k = 0; k < signals; k++)
        total[k] = -total[k];
    curve_store_add_turns(system, start_corner.at[SKORO_SYSTEM], total);
    decider_restore(decider, failure);
    return false;
}
