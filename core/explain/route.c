#include "route.h"

#include <stdlib.h>

#include "core/decide/decider.h"

static void add_crossing(Route *route, const Diagram *diagram, SkoroSide side, Index vertex,
                         Index segment)
{
    /* A cell outside the window is left at the start of an edge, and only its border is touched. */
    bool is_touch = route->count > 0 && !diagram_in_window(diagram, side, vertex - 1, segment);
    if (is_touch) {
        Crossing *entry = &route->crossings[route->count - 1];
        entry->allowed.from = entry->allowed.to = entry->side != side;
    }
    route->crossings[route->count++] = (Crossing){side, vertex, segment, {0, !is_touch}, 0};
}

/* Lists the edges by which the path enters each cell, up to the one that it ends in. */
static void follow(Route *route, const Diagram *diagram, const Path *path, Corner cell,
                   bool is_pinned)
{
    for (Index line = 0, vertex = 0; line <= cell.at[0]; line++) {
        Index next = *path_next(path, SKORO_REFERENCE, line);
        next = index_min(next, cell.at[1] + 1);
        for (; line > 0 && vertex < next; vertex++)
            add_crossing(route, diagram, SKORO_SYSTEM, vertex, line - 1);
        vertex = next;
        if (next > 0 && (line > 0 || !is_pinned))
            add_crossing(route, diagram, SKORO_REFERENCE, line, next - 1);
        for (; line == cell.at[0] && vertex <= cell.at[1]; vertex++)
            add_crossing(route, diagram, SKORO_SYSTEM, vertex, line);
    }
}

static SkoroError trace_pinned(Route *route, Decider *decider)
{
    const Diagram *diagram = decider_setup(decider)->diagram;
    Corner first = diagram_first_corner(diagram), last = diagram_last_corner(diagram);
    decider_start(decider, first, false, first);
    if (decider_advance(decider, last) != SKORO_CONFORMS || !decider_reaches_corner(decider))
        return SKORO_ERROR_NO_PATH;
    route->is_complete = true;
    follow(route, diagram, decider_path(decider), (Corner){{last.at[0] - 1, last.at[1] - 1}}, true);
    return SKORO_OK;
}

static SkoroError trace_open(Route *route, Decider *decider)
{
    const Diagram *diagram = decider_setup(decider)->diagram;
    Corner first = diagram_first_corner(diagram), last = diagram_last_corner(diagram);
    route->is_complete = decider_run_from(decider, first) == SKORO_CONFORMS;
    if (!route->is_complete) {
        /* The path is broken, so it is taken again to just before the sample that killed it. */
        Corner before = decider_decision(decider).seen;
        for (SkoroSide side = 0; side < 2; side++)
            before.at[side] -= before.at[side] > 0;
        decider_start(decider, first, true, first);
        if (decider_advance(decider, before) != SKORO_CONFORMS)
            return SKORO_OK;
    }
    const Path *path = decider_path(decider);
    Corner cell = {
        {index_min(path->head.at[0], last.at[0] - 1), index_min(path->head.at[1], last.at[1] - 1)}};
    follow(route, diagram, path, cell, false);
    return SKORO_OK;
}

SkoroError route_find(Route *route, const Diagram *diagram, bool is_open, Meter *meter)
{
    Corner last = diagram_last_corner(diagram);
    *route = (Route){.crossings = malloc((size_t)corner_rank(last) * sizeof *route->crossings)};
    Decider *decider = decider_create(&(DeciderSetup){diagram, meter, 1, false, !is_open});
    SkoroError error = SKORO_ERROR_MEMORY;
    if (route->crossings && decider && decider_reserve(decider, 0, (size_t)last.at[0] + 1) &&
        decider_reserve(decider, 1, (size_t)last.at[1] + 1))
        error = is_open ? trace_open(route, decider) : trace_pinned(route, decider);
    decider_destroy(decider);
    return meter->stopped ? SKORO_ERROR_STOPPED : error;
}

void route_free(Route *route)
{
    free(route->crossings);
    *route = (Route){0};
}

Interval route_opening(const Diagram *diagram, const Crossing *crossing)
{
    Interval open = diagram_free_edge(diagram, crossing->side, crossing->vertex, crossing->segment);
    return (Interval){larger(open.from, crossing->allowed.from),
                      smaller(open.to, crossing->allowed.to)};
}

static double part_at_equal_time(const Diagram *diagram, const Crossing *crossing)
{
    Segment segment = diagram_segment(diagram, other_side(crossing->side), crossing->segment);
    double duration = segment.end.time - segment.start.time;
    return duration > 0
               ? (diagram_time(diagram, crossing->side, crossing->vertex) - segment.start.time) /
                     duration
               : 0;
}

/* Along a run, the lowest points that can be reached rise, and so do the highest that leave a way
 * on and the points of equal time. A blend of them keeps near equal times, and a small share that
 * grows along the run makes it rise strictly. */
static void settle_run(Crossing *run, size_t count, const Diagram *diagram)
{
    static const double RISING_SHARE = 0.01;
    double highest = 1, lowest = 0;
    for (size_t k = count; k-- > 0;)
        run[k].part = highest = smaller(highest, route_opening(diagram, &run[k]).to);
    for (size_t k = 0; k < count; k++) {
        lowest = larger(lowest, route_opening(diagram, &run[k]).from);
        highest = larger(lowest, run[k].part);
        double timely = smaller(highest, larger(lowest, part_at_equal_time(diagram, &run[k])));
        double rising = lowest + (highest - lowest) * (double)(k + 1) / (double)(count + 1);
        run[k].part = larger(k > 0 ? run[k - 1].part : 0,
                             smaller(1, timely + RISING_SHARE * (rising - timely)));
    }
}

size_t route_run_end(const Route *route, size_t start)
{
    size_t end = start;
    while (end < route->count && route->crossings[end].side == route->crossings[start].side)
        end++;
    return end;
}

void route_settle(Route *route, const Diagram *diagram)
{
    for (size_t start = 0, end = 0; start < route->count; start = end) {
        end = route_run_end(route, start);
        settle_run(route->crossings + start, end - start, diagram);
    }
}
