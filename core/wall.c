#include "wall.h"

enum { FARTHEST_TRY = 1 << 12 };

static bool is_wall(const Diagram *diagram, SkoroSide side, Index vertex, Index hint)
{
    const Metric *metric = &diagram->metric;
    const Curve *other = &diagram->curves[other_side(side)];
    double time = diagram_time(diagram, side, vertex);
    /* Near an end of the other curve, a match could start after the vertex or stop before it. */
    if (!metric_is_past(metric, time, curve_time(other, other->first)) ||
        !metric_is_past(metric, curve_time(other, other->end - 1), time))
        return false;

    hint = index_min(hint, other->end - 2);
    for (Index k = hint; k + 1 < other->end && !metric_is_past(metric, curve_time(other, k), time);
         k++) {
        if (!interval_is_empty(diagram_free_edge(diagram, side, vertex, k)))
            return false;
    }
    for (Index k = hint; k > other->first && !metric_is_past(metric, time, curve_time(other, k));
         k--) {
        if (!interval_is_empty(diagram_free_edge(diagram, side, vertex, k - 1)))
            return false;
    }
    return true;
}

bool wall_lies_ahead(const Diagram *diagram, Corner stuck)
{
    if (diagram->window != SKORO_WINDOW_AUTO)
        return false; /* the sweep is then narrower than this search */
    for (Index ahead = 1; ahead <= FARTHEST_TRY; ahead *= 4) {
        for (SkoroSide side = 0; side < 2; side++) {
            Index vertex = stuck.at[side] + ahead;
            if (vertex < diagram->curves[side].end &&
                is_wall(diagram, side, vertex, stuck.at[other_side(side)] + ahead - 1))
                return true;
        }
    }
    return false;
}
