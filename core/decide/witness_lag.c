#include "witness_lag.h"

enum { SAMPLES_PER_FIT = 3 };

/* A distant lag must fit clearly better than a close one, or noise would keep changing the lag. Its
 * misfit must be below this fraction of the other's, by NOISE times delta for each sample. */
static const double CLEARLY_BETTER = 0.9, NOISE = 0.2;

static double misfit(const Diagram *diagram, Corner corner)
{
    double total = 0;
    for (Index back = 0; back < SAMPLES_PER_FIT; back++) {
        total += metric_value_distance(&diagram->metric,
                                       diagram_point(diagram, 0, corner.at[0] - back).values,
                                       diagram_point(diagram, 1, corner.at[1] - back).values);
    }
    return total;
}

static double lag_at(const Diagram *diagram, Corner corner)
{
    return diagram_time(diagram, 1, corner.at[1]) - diagram_time(diagram, 0, corner.at[0]);
}

static bool is_within_bounds(const Diagram *diagram, Corner corner)
{
    return fabs(lag_at(diagram, corner)) <= diagram->metric.max_lag &&
           diagram_in_window(diagram, 0, corner.at[0] - 1, corner.at[1] - 1);
}

WitnessLag witness_lag_fit(const Diagram *diagram, Corner corner)
{
    WitnessLag best = {lag_at(diagram, corner), 0};
    Index held[2] = {corner.at[0] - diagram->curves[0].first,
                     corner.at[1] - diagram->curves[1].first};
    if (index_min(held[0], held[1]) < SAMPLES_PER_FIT)
        return best;

    double noise = NOISE * SAMPLES_PER_FIT * diagram->metric.delta;
    double to_beat = CLEARLY_BETTER * misfit(diagram, corner) - noise;
    bool is_searching[2] = {true, true};
    for (Index shift = 1; to_beat > 0 && (is_searching[0] || is_searching[1]);
         shift += 1 + shift / 2) {
        for (SkoroSide side = 0; side < 2; side++) {
            Corner shifted = corner;
            shifted.at[side] -= shift;
            is_searching[side] = is_searching[side] && shift + SAMPLES_PER_FIT <= held[side] &&
                                 is_within_bounds(diagram, shifted);
            if (!is_searching[side])
                continue;
            double fit = misfit(diagram, shifted);
            if (fit < to_beat) {
                to_beat = CLEARLY_BETTER * fit - noise;
                best = (WitnessLag){lag_at(diagram, shifted), shift};
            }
            /* A very poor fit marks an obstacle. Any free space beyond it cannot be reached from
             * here. */
            is_searching[side] = fit <= 2 * SAMPLES_PER_FIT * diagram->metric.delta;
        }
    }
    return best;
}
