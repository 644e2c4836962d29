#include "route.h"

#include <stdlib.h>
#include <string.h>

/* The sweep goes column by column, and leaves a copy of its line before each block of columns.
 * Tracing back sweeps one block again at a time, and keeps only that block's cells. */
typedef struct {
    const Diagram *diagram;
    Meter *meter;
    Sweep *sweep;
    Index columns, block;
    Frontier *saved; /* one for each block */
    Strip *strips;   /* one for each column of the loaded block */
    Strip scratch;
    Index loaded;
} Tracer;

static const Index NOTHING_LOADED = UINT64_MAX;

static void *copy_of(const void *items, size_t count, size_t size)
{
    void *copy = malloc(count * size + 1);
    return copy ? memcpy(copy, items, count * size) : NULL;
}

static bool tracer_init(Tracer *tracer, const Diagram *diagram, Meter *meter)
{
    Corner last = diagram_last_corner(diagram);
    size_t most = (size_t)index_max(last.at[0], last.at[1]) + 1;
    *tracer = (Tracer){.diagram = diagram,
                       .meter = meter,
                       .sweep = sweep_create(),
                       .columns = last.at[0],
                       .block = 1 + (Index)sqrt((double)last.at[0]),
                       .loaded = NOTHING_LOADED};
    tracer->saved = calloc((size_t)tracer->block + 1, sizeof *tracer->saved);
    tracer->strips = calloc((size_t)tracer->block, sizeof *tracer->strips);
    tracer->scratch.cells = malloc(most * sizeof *tracer->scratch.cells);
    return tracer->saved && tracer->strips && tracer->scratch.cells && tracer->sweep &&
           sweep_reserve(tracer->sweep, most);
}

static void tracer_free(Tracer *tracer)
{
    for (Index k = 0; tracer->saved && k <= tracer->block; k++)
        free(tracer->saved[k].parts);
    for (Index k = 0; tracer->strips && k < tracer->block; k++)
        free(tracer->strips[k].cells);
    free(tracer->saved);
    free(tracer->strips);
    free(tracer->scratch.cells);
    sweep_destroy(tracer->sweep);
}

/* Sweeps to the end. With free ends, it notes the last cell that any path enters. */
static SkoroError sweep_forward(Tracer *tracer, bool is_open, Corner *furthest, bool *is_entered)
{
    const Diagram *diagram = tracer->diagram;
    Sweep *sweep = tracer->sweep;
    if (is_open)
        sweep_start_open(sweep, diagram, (Corner){{0, 0}});
    else
        sweep_start_at(sweep, diagram, (Place){{0, 0}, {0, 0}});
    sweep_extend_to(sweep, diagram, (Corner){{0, diagram->curves[1].end - 1}}, tracer->meter);

    *is_entered = false;
    for (Index column = 0; column < tracer->columns; column++) {
        if (column % tracer->block == 0) {
            Frontier *saved = &tracer->saved[column / tracer->block];
            *saved = sweep_reference_line(sweep);
            saved->parts = copy_of(saved->parts, saved->count, sizeof *saved->parts);
            if (!saved->parts)
                return SKORO_ERROR_MEMORY;
        }

        size_t cells =
            sweep_extend(sweep, diagram, SKORO_REFERENCE, is_open ? &tracer->scratch : NULL);
        if (!meter_add(tracer->meter, cells))
            return SKORO_ERROR_STOPPED;
        if (is_open && cells > 0) {
            *furthest = (Corner){{column, tracer->scratch.first + cells - 1}};
            *is_entered = true;
        }
    }
    return SKORO_OK;
}

static SkoroError load_block(Tracer *tracer, Index block)
{
    Sweep *sweep = tracer->sweep;
    sweep_go_back(sweep, block * tracer->block, tracer->saved[block]);
    for (Index k = 0; k < tracer->block && sweep_extent(sweep)->newest.at[0] < tracer->columns;
         k++) {
        Strip *strip = &tracer->strips[k];
        if (!meter_add(tracer->meter,
                       sweep_extend(sweep, tracer->diagram, SKORO_REFERENCE, &tracer->scratch)))
            return SKORO_ERROR_STOPPED;
        free(strip->cells);
        *strip = tracer->scratch;
        strip->cells = copy_of(strip->cells, strip->count, sizeof *strip->cells);
        if (!strip->cells)
            return SKORO_ERROR_MEMORY;
    }
    tracer->loaded = block;
    return SKORO_OK;
}

static SkoroError entries_of(Tracer *tracer, Corner cell, Interval entries[2])
{
    Index block = cell.at[0] / tracer->block;
    SkoroError error = block == tracer->loaded ? SKORO_OK : load_block(tracer, block);
    if (error != SKORO_OK)
        return error;
    const Strip *strip = &tracer->strips[cell.at[0] % tracer->block];
    if (cell.at[1] - strip->first >= strip->count)
        return SKORO_ERROR_NO_PATH;
    entries[SKORO_REFERENCE] = strip->cells[cell.at[1] - strip->first].across;
    entries[SKORO_SYSTEM] = strip->cells[cell.at[1] - strip->first].along;
    return SKORO_OK;
}

/* Steps back from a cell to the start. `exit` is the crossing by which the route leaves the cell,
 * with `part` as the highest point on it from which the rest can be reached. */
static SkoroError trace_back(Tracer *tracer, Corner cell, Route *route)
{
    const Diagram *diagram = tracer->diagram;
    for (Crossing *exit = NULL;; exit = &route->crossings[route->count++]) {
        Interval entries[2];
        SkoroError error = entries_of(tracer, cell, entries);
        if (error != SKORO_OK)
            return error;
        bool only_touches = exit && !diagram_in_window(diagram, 0, cell.at[0], cell.at[1]);
        if (only_touches) {
            entries[exit->side] = INTERVAL_EMPTY;
            exit->allowed.to = 0;
        } else if (exit) {
            entries[exit->side].to = smaller(entries[exit->side].to, exit->part);
        }

        /* Given the choice, keep close to equal times. */
        SkoroSide side =
            diagram_time(diagram, 0, cell.at[0]) >= diagram_time(diagram, 1, cell.at[1])
                ? SKORO_REFERENCE
                : SKORO_SYSTEM;
        side = interval_is_empty(entries[side]) ? other_side(side) : side;
        route->crossings[route->count] = (Crossing){side,
                                                    cell.at[side],
                                                    cell.at[other_side(side)],
                                                    {only_touches ? 1 : 0, 1},
                                                    entries[side].to};
        if (cell.at[side] == 0) {
            route->count +=
                sweep_extent(tracer->sweep)->is_open; /* a pinned start is no crossing */
            return SKORO_OK;
        }
        cell.at[side]--;
    }
}

static void reverse(Route *route)
{
    for (size_t low = 0, high = route->count; low + 1 < high; low++, high--) {
        Crossing kept = route->crossings[low];
        route->crossings[low] = route->crossings[high - 1];
        route->crossings[high - 1] = kept;
    }
}

static SkoroError trace(Tracer *tracer, bool is_open, Route *route)
{
    Corner end = {{0, 0}}, last = diagram_last_corner(tracer->diagram);
    bool is_entered = false;
    SkoroError error = sweep_forward(tracer, is_open, &end, &is_entered);
    if (error != SKORO_OK)
        return error;
    const Sweep *sweep = tracer->sweep;
    if (!is_open && !sweep_reaches_corner(sweep))
        return SKORO_ERROR_NO_PATH;
    route->is_complete = sweep_verdict(sweep, tracer->diagram) == SKORO_CONFORMS;
    if (is_open && !is_entered)
        return SKORO_OK;
    if (route->is_complete) {
        /* The cell whose exit is the end of the route. */
        Place place =
            is_open ? sweep_roomy_place(sweep) : (Place){{last.at[0], last.at[1]}, {0, 0}};
        for (SkoroSide side = 0; side < 2; side++)
            end.at[side] = index_min(place.at[side], last.at[side] - 1);
    }
    error = trace_back(tracer, end, route);
    reverse(route);
    return error;
}

SkoroError route_find(Route *route, const Diagram *diagram, bool is_open, Meter *meter)
{
    size_t most = (size_t)corner_rank(diagram_last_corner(diagram));
    *route = (Route){.crossings = malloc(most * sizeof *route->crossings)};
    Tracer tracer;
    bool is_ready = tracer_init(&tracer, diagram, meter) && route->crossings;
    SkoroError error = is_ready ? trace(&tracer, is_open, route) : SKORO_ERROR_MEMORY;
    tracer_free(&tracer);
    return error;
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
