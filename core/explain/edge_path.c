#include "edge_path.h"

#include <stdlib.h>

#include "core/decide/decider.h"

static void add_crossing(EdgePath *edges, const Diagram *diagram, SkoroSide side, Index vertex,
                         Index segment)
{
    /* The path may only touch a cell outside the window, so it enters and leaves such a cell at one
     * corner. */
    bool is_touch = edges->count > 0 && !diagram_in_window(diagram, side, vertex - 1, segment);
    if (is_touch) {
        Crossing *entry = &edges->crossings[edges->count - 1];
        entry->allowed.from = entry->allowed.to = entry->side != side;
    }
    edges->crossings[edges->count++] = (Crossing){side, vertex, segment, {0, !is_touch}, 0};
}

/* Lists the edge by which the path enters each cell, up to `cell`. */
static void list_crossings(EdgePath *edges, const Diagram *diagram, const Path *path, Corner cell,
                           bool is_pinned)
{
    for (Index line = 0, vertex = 0; line <= cell.at[0]; line++) {
        Index next = *path_next(path, SKORO_REFERENCE, line);
        next = index_min(next, cell.at[1] + 1);
        for (; line > 0 && vertex < next; vertex++)
            add_crossing(edges, diagram, SKORO_SYSTEM, vertex, line - 1);
        vertex = next;
        if (next > 0 && (line > 0 || !is_pinned))
            add_crossing(edges, diagram, SKORO_REFERENCE, line, next - 1);
        for (; line == cell.at[0] && vertex <= cell.at[1]; vertex++)
            add_crossing(edges, diagram, SKORO_SYSTEM, vertex, line);
    }
}

static SkoroError trace_pinned_ends(EdgePath *edges, Decider *decider)
{
    const Diagram *diagram = decider_setup(decider)->diagram;
    Corner first = diagram_first_corner(diagram), last = diagram_last_corner(diagram);
    decider_start(decider, first, false, first);
    if (decider_advance(decider, last) != SKORO_CONFORMS || !decider_reaches_corner(decider))
        return SKORO_ERROR_NO_PATH;
    edges->is_complete = true;
    list_crossings(edges, diagram, decider_path(decider),
                   (Corner){{last.at[0] - 1, last.at[1] - 1}}, true);
    return SKORO_OK;
}

static SkoroError trace_free_ends(EdgePath *edges, Decider *decider)
{
    const Diagram *diagram = decider_setup(decider)->diagram;
    Corner first = diagram_first_corner(diagram), last = diagram_last_corner(diagram);
    edges->is_complete = decider_run_from(decider, first) == SKORO_CONFORMS;
    if (!edges->is_complete) {
        /* A failed detour leaves the path invalid, so decide again up to just before the
         * violation. */
        Corner before = decider_decision(decider).decided;
        for (SkoroSide side = 0; side < 2; side++)
            before.at[side] -= before.at[side] > 0;
        decider_start(decider, first, true, first);
        if (decider_advance(decider, before) != SKORO_CONFORMS)
            return SKORO_OK;
    }
    const Path *path = decider_path(decider);
    Corner cell = {
        {index_min(path->head.at[0], last.at[0] - 1), index_min(path->head.at[1], last.at[1] - 1)}};
    list_crossings(edges, diagram, path, cell, false);
    return SKORO_OK;
}

SkoroError edge_path_find(EdgePath *edges, const Diagram *diagram, bool has_free_ends,
                          WorkCounter *work)
{
    Corner last = diagram_last_corner(diagram);
    *edges = (EdgePath){.crossings = malloc((size_t)corner_rank(last) * sizeof *edges->crossings)};
    Decider *decider = decider_create(&(DeciderSetup){diagram, work, 1, false, !has_free_ends});
    SkoroError error = SKORO_ERROR_MEMORY;
    if (edges->crossings && decider && decider_reserve(decider, 0, (size_t)last.at[0] + 1) &&
        decider_reserve(decider, 1, (size_t)last.at[1] + 1))
        error = has_free_ends ? trace_free_ends(edges, decider) : trace_pinned_ends(edges, decider);
    decider_destroy(decider);
    return work->stopped ? SKORO_ERROR_STOPPED : error;
}

void edge_path_free(EdgePath *edges)
{
    free(edges->crossings);
    *edges = (EdgePath){0};
}

Interval crossing_free_interval(const Diagram *diagram, const Crossing *crossing)
{
    Interval interval =
        diagram_free_edge(diagram, crossing->side, crossing->vertex, crossing->segment);
    return (Interval){larger(interval.from, crossing->allowed.from),
                      smaller(interval.to, crossing->allowed.to)};
}

static double fraction_at_equal_time(const Diagram *diagram, const Crossing *crossing)
{
    Segment segment = diagram_segment(diagram, other_side(crossing->side), crossing->segment);
    double duration = segment.end.time - segment.start.time;
    return duration > 0
               ? (diagram_time(diagram, crossing->side, crossing->vertex) - segment.start.time) /
                     duration
               : 0;
}

/* Along a strip, three sequences never fall: the lowest reachable points, the highest points from
 * which the path can go on, and the points of equal time. This takes the point between the first
 * two that is nearest equal time, and blends in a small rising term to make the sequence strictly
 * increasing. */
static void choose_in_strip(Crossing *strip, size_t count, const Diagram *diagram)
{
    static const double RISING_FRACTION = 0.01;
    double highest = 1, lowest = 0;
    for (size_t k = count; k-- > 0;)
        strip[k].fraction = highest =
            smaller(highest, crossing_free_interval(diagram, &strip[k]).to);
    for (size_t k = 0; k < count; k++) {
        lowest = larger(lowest, crossing_free_interval(diagram, &strip[k]).from);
        highest = larger(lowest, strip[k].fraction);
        double nearest_in_time =
            smaller(highest, larger(lowest, fraction_at_equal_time(diagram, &strip[k])));
        double rising = lowest + (highest - lowest) * (double)(k + 1) / (double)(count + 1);
        strip[k].fraction =
            larger(k > 0 ? strip[k - 1].fraction : 0,
                   smaller(1, nearest_in_time + RISING_FRACTION * (rising - nearest_in_time)));
    }
}

size_t edge_path_strip_end(const EdgePath *edges, size_t start)
{
    size_t end = start;
    while (end < edges->count && edges->crossings[end].side == edges->crossings[start].side)
        end++;
    return end;
}

void edge_path_choose_fractions(EdgePath *edges, const Diagram *diagram)
{
    for (size_t start = 0, end = 0; start < edges->count; start = end) {
        end = edge_path_strip_end(edges, start);
        choose_in_strip(edges->crossings + start, end - start, diagram);
    }
}
