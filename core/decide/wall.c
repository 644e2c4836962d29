#include "wall.h"

/* A spike is one vertex, so the nearest are all tried. Further on, only lasting faults show. */
enum { NEAREST_TRIES = 16, FARTHEST_TRY = 1 << 12 };

/* Whether a vertex is near a segment in [from, end) of the other side. It looks upwards. */
static bool is_near_after(const Diagram *diagram, SkoroSide side, Index vertex, Index from,
                          Index end)
{
    double time = diagram_time(diagram, side, vertex);
    for (Index k = from;
         k < end &&
         !metric_is_past(&diagram->metric, diagram_time(diagram, other_side(side), k), time);
         k++) {
        if (!interval_is_empty(diagram_free_edge(diagram, side, vertex, k)))
            return true;
    }
    return false;
}

/* The same for the segments before `end`, looking downwards. */
static bool is_near_before(const Diagram *diagram, SkoroSide side, Index vertex, Index end)
{
    const Curve *other = &diagram->curves[other_side(side)];
    double time = diagram_time(diagram, side, vertex);
    for (Index k = end;
         k > other->first && !metric_is_past(&diagram->metric, time, curve_time(other, k)); k--) {
        if (!interval_is_empty(diagram_free_edge(diagram, side, vertex, k - 1)))
            return true;
    }
    return false;
}

static bool is_past_every_start(const Diagram *diagram, const double origin_times[2], Corner corner)
{
    return metric_is_past(&diagram->metric, diagram_time(diagram, 0, corner.at[0]),
                          origin_times[1]) &&
           metric_is_past(&diagram->metric, diagram_time(diagram, 1, corner.at[1]),
                          origin_times[0]);
}

bool wall_leaves_no_way_round(const Diagram *diagram, const double origin_times[2], Corner corner,
                              Corner last)
{
    return diagram->window == SKORO_WINDOW_AUTO &&
           is_past_every_start(diagram, origin_times, last) &&
           !is_near_before(diagram, 0, last.at[0], corner.at[1]) &&
           !is_near_before(diagram, 1, last.at[1], corner.at[0]);
}

/* `hint` is the segment of the other side that is most likely to be near. */
static bool is_wall(const Diagram *diagram, SkoroSide side, Index vertex, Index hint, Corner last)
{
    SkoroSide other = other_side(side);
    if (is_near_after(diagram, side, vertex, hint, last.at[other]) ||
        is_near_before(diagram, side, vertex, hint))
        return false;
    bool may_end_before = is_near_before(diagram, other, last.at[other], vertex);
    return !may_end_before;
}

bool wall_lies_ahead(const Diagram *diagram, const double origin_times[2], Corner stuck,
                     Corner last)
{
    if (diagram->window != SKORO_WINDOW_AUTO)
        return false; /* the sweep may then be far narrower than this search */
    if (!is_past_every_start(diagram, origin_times, (Corner){{stuck.at[0] + 1, stuck.at[1] + 1}}))
        return false; /* a match could start beyond the wall */
    for (Index ahead = 1; ahead <= FARTHEST_TRY; ahead += ahead < NEAREST_TRIES ? 1 : 3 * ahead) {
        for (SkoroSide side = 0; side < 2; side++) {
            SkoroSide other = other_side(side);
            Index vertex = stuck.at[side] + ahead;
            if (vertex <= last.at[side] &&
                is_wall(diagram, side, vertex,
                        index_min(stuck.at[other] + ahead - 1, last.at[other]), last))
                return true;
        }
    }
    return false;
}
