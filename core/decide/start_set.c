#include "start_set.h"

StartSet start_set_at(const Diagram *diagram, Corner start_corner, bool is_pinned)
{
    return (StartSet){start_corner,
                      {diagram_time(diagram, 0, start_corner.at[0]),
                       diagram_time(diagram, 1, start_corner.at[1])},
                      is_pinned,
                      start_corner};
}

StartSet start_set_after(const StartSet *starts, const Diagram *diagram, Corner oldest)
{
    const Index *at = starts->corner.at;
    Corner start_corner = {{index_max(oldest.at[0], at[0]), index_max(oldest.at[1], at[1])}};
    return start_set_at(diagram, start_corner, false);
}

bool start_set_may_extend_past(const StartSet *starts, const Diagram *diagram, SkoroSide side,
                               Index vertex)
{
    if (starts->is_pinned)
        return vertex == starts->corner.at[side];
    return !metric_exceeds_max_lag(&diagram->metric, diagram_time(diagram, side, vertex),
                                   starts->times[other_side(side)]);
}

Interval start_set_on_segment(const StartSet *starts, const Diagram *diagram, SkoroSide side,
                              Index segment)
{
    SkoroSide other = other_side(side);
    if (!start_set_may_extend_past(starts, diagram, side, segment))
        return INTERVAL_EMPTY;
    if (starts->is_pinned)
        return (Interval){0, 0};
    return diagram_free_edge(diagram, other, starts->corner.at[other], segment);
}

/* Whether later samples of `side` could still be matched with the other side's start vertex. */
static bool may_start_later(const StartSet *starts, const Diagram *diagram, SkoroSide side,
                            Corner newest)
{
    SkoroSide other = other_side(side);
    const Index *start_corner = starts->corner.at;
    if (starts->is_pinned || !start_set_may_extend_past(starts, diagram, side, newest.at[side]))
        return false;
    return newest.at[side] == start_corner[side] || newest.at[other] == start_corner[other] ||
           !diagram_is_ahead(diagram, side, newest.at[side] - 1, start_corner[other]);
}

SkoroVerdict start_set_verdict(const StartSet *starts, const Diagram *diagram, Corner newest)
{
    bool may_start = may_start_later(starts, diagram, SKORO_REFERENCE, newest) ||
                     may_start_later(starts, diagram, SKORO_SYSTEM, newest);
    return may_start ? SKORO_WAITING : SKORO_VIOLATES;
}
