#include "starts.h"

Starts starts_at(const Diagram *diagram, Corner origin, bool is_pinned)
{
    return (Starts){
        origin,
        {diagram_time(diagram, 0, origin.at[0]), diagram_time(diagram, 1, origin.at[1])},
        is_pinned};
}

Starts starts_after(const Starts *starts, const Diagram *diagram, Corner oldest)
{
    const Index *at = starts->origin.at;
    Corner origin = {{index_max(oldest.at[0], at[0]), index_max(oldest.at[1], at[1])}};
    return starts_at(diagram, origin, false);
}

bool starts_may_lie_after(const Starts *starts, const Diagram *diagram, SkoroSide side,
                          Index vertex)
{
    if (starts->is_pinned)
        return vertex == starts->origin.at[side];
    return !metric_is_past(&diagram->metric, diagram_time(diagram, side, vertex),
                           starts->times[other_side(side)]);
}

Interval starts_along(const Starts *starts, const Diagram *diagram, SkoroSide side, Index segment)
{
    SkoroSide other = other_side(side);
    if (!starts_may_lie_after(starts, diagram, side, segment))
        return INTERVAL_EMPTY;
    if (starts->is_pinned)
        return (Interval){0, 0};
    return diagram_free_edge(diagram, other, starts->origin.at[other], segment);
}

/* Whether later samples of `side` could still meet the other side's first. */
static bool may_start_later(const Starts *starts, const Diagram *diagram, SkoroSide side,
                            Corner newest)
{
    SkoroSide other = other_side(side);
    const Index *origin = starts->origin.at;
    if (starts->is_pinned || !starts_may_lie_after(starts, diagram, side, newest.at[side]))
        return false;
    return newest.at[side] == origin[side] || newest.at[other] == origin[other] ||
           !diagram_is_ahead(diagram, side, newest.at[side] - 1, origin[other]);
}

SkoroVerdict starts_verdict(const Starts *starts, const Diagram *diagram, Corner newest)
{
    bool may_start = may_start_later(starts, diagram, SKORO_REFERENCE, newest) ||
                     may_start_later(starts, diagram, SKORO_SYSTEM, newest);
    return may_start ? SKORO_WAITING : SKORO_VIOLATES;
}
