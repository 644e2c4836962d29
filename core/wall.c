#include "wall.h"

enum { FARTHEST_TRY = 1 << 12 };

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

/* `hint` is the segment of the other side that is most likely to be near. */
static bool is_wall(const Diagram *diagram, SkoroSide side, Index vertex, Index hint, Corner last)
{
    SkoroSide other = other_side(side);
    bool may_end_before = is_near_before(diagram, other, last.at[other], vertex);
    return !may_end_before && !is_near_after(diagram, side, vertex, hint, last.at[other]) &&
           !is_near_before(diagram, side, vertex, hint);
}

bool wall_lies_ahead(const Diagram *diagram, const double origin_times[2], Corner stuck,
                     Corner last)
{
    if (diagram->window != SKORO_WINDOW_AUTO)
        return false; /* the sweep may then be far narrower than this search */
    for (SkoroSide side = 0; side < 2; side++) {
        /* No match may be able to start beyond the wall, or to start later before it. */
        if (!metric_is_past(&diagram->metric, diagram_time(diagram, side, stuck.at[side] + 1),
                            origin_times[other_side(side)]))
            return false;
    }
    for (Index ahead = 1; ahead <= FARTHEST_TRY; ahead *= 4) {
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
