#include "region.h"

/* A path may touch a cell outside the window, at a corner that it shares with a cell inside. */
Interval region_free_interval_in_window(const Region *region, SkoroSide side, Index vertex,
                                        Index segment)
{
    const Diagram *diagram = region->diagram;
    const Index *start_corner = region->starts.corner.at;
    if (vertex == start_corner[side] || diagram_in_window(diagram, side, vertex - 1, segment))
        return diagram_free_edge(diagram, side, vertex, segment);
    bool is_touched = segment > start_corner[other_side(side)] &&
                      diagram_in_window(diagram, side, vertex - 1, segment - 1) &&
                      diagram_is_free(diagram, side, vertex, segment);
    return is_touched ? (Interval){0, 0} : INTERVAL_EMPTY;
}

bool region_is_beyond_window(const Region *region, SkoroSide side, Index own, Index other)
{
    const Diagram *diagram = region->diagram;
    const Index *start_corner = region->starts.corner.at;
    return own > start_corner[side] &&
           diagram_is_ahead(diagram, side, own - 1,
                            other - (other > start_corner[other_side(side)]));
}
