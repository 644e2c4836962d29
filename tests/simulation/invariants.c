#include "invariants.h"

/* Each distance is an upper bound within 1 %. */
static const double DISTANCE_PRECISION = 0.02;

static bool has_true_distance(const RunResult *result, size_t run, Problem *failure)
{
    bool is_true = result->verdict == VERDICT_CONFORMS
                       ? result->distance <= 1 + 1e-6
                       : result->verdict != VERDICT_VIOLATES || !(result->distance <= 1);
    return is_true || FAIL(failure, "run %zu %s with a distance of %g", run + 1,
                           VERDICT_NAMES[result->verdict], result->distance);
}

static bool is_one_result(const TrueRig *rig, size_t run, const RunResult *live,
                          const RunResult *recorded, Problem *failure)
{
    const Scenario *scenario = &rig->scenario;
    /* A monitor that is stopped does not know that it has the last run's true end. */
    bool is_cut_off = scenario->intent.pins_ends && run + 1 == scenario->run_count;
    if (is_cut_off ? (live->verdict == VERDICT_CONFORMS) != (recorded->verdict == VERDICT_CONFORMS)
                   : live->verdict != recorded->verdict)
        return FAIL(failure, "run %zu is \"%s\" live, and \"%s\" as recordings", run + 1,
                    VERDICT_NAMES[live->verdict], VERDICT_NAMES[recorded->verdict]);
    /* The monitor measures a run that is longer than its horizon in pieces, whose overlap allows
     * only for the shifts of a run that conforms. */
    double horizon = fmax(10, 100 * scenario->max_lag);
    bool is_limited = scenario->runs[run].length > 0.85 * horizon && recorded->distance > 1;
    bool is_equal = isnan(live->distance) ? isnan(recorded->distance)
                                          : fabs(live->distance - recorded->distance) <=
                                                1e-4 + DISTANCE_PRECISION * recorded->distance;
    return is_equal || is_cut_off || is_limited ||
           FAIL(failure, "run %zu has a distance of %g live, and of %g as recordings", run + 1,
                live->distance, recorded->distance);
}

static bool sees_probe(const Probe *probe, const RunResult *result, size_t run, Problem *failure)
{
    return !probe->is_planted || result->verdict != VERDICT_CONFORMS ||
           FAIL(failure, "run %zu conforms with a gross error in the %s's %s at t=%g", run + 1,
                STREAM_NAMES[probe->side], TRUE_NAMES[probe->signal], probe->time);
}

bool invariants_hold(const TrueRig *rig, const Results *live, const Config *config,
                     const Fleet *fleet, TrialTotals *totals, Problem *failure)
{
    Results recorded, probed;
    recorded_check(&recorded, &rig->recorded, &rig->scenario, config, fleet, true);
    recorded_check(&probed, &rig->probed, &rig->scenario, config, fleet, false);
    for (size_t run = 0; run < rig->scenario.run_count; run++) {
        bool is_whole = true_rig_is_whole(rig, run);
        totals->probes += (uint64_t)rig->probes[run].is_planted + rig->more_probes[run].is_planted;
        totals->compared_twice += is_whole;
        if (!sees_probe(&rig->more_probes[run], &probed.runs[run], run, failure) ||
            !sees_probe(&rig->probes[run], &recorded.runs[run], run, failure) ||
            !has_true_distance(&recorded.runs[run], run, failure) ||
            (is_whole && !is_one_result(rig, run, &live->runs[run], &recorded.runs[run], failure)))
            return false;
    }
    return true;
}
