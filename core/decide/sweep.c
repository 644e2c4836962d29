#include "sweep.h"

#include <stdlib.h>
#include <string.h>

struct Sweep {
    SweepExtent extent;
    double start[2]; /* unless it is open, a path starts this far past the origin */
    Frontier lines[2];
    Interval *spare;
    size_t capacity;
};

Sweep *sweep_create(void)
{
    return calloc(1, sizeof(Sweep));
}

/* Not realloc, which would copy and so touch what is only reserved. */
static bool resize(Interval **parts, size_t used, size_t capacity)
{
    Interval *resized = malloc(capacity * sizeof *resized);
    if (!resized)
        return false;
    if (used > 0)
        memcpy(resized, *parts, used * sizeof *resized);
    free(*parts);
    *parts = resized;
    return true;
}

bool sweep_reserve(Sweep *sweep, size_t vertices)
{
    if (vertices <= sweep->capacity)
        return true;
    Frontier *lines = sweep->lines;
    if (!resize(&lines[0].parts, lines[0].count, vertices) ||
        !resize(&lines[1].parts, lines[1].count, vertices) || !resize(&sweep->spare, 0, vertices))
        return false;
    sweep->capacity = vertices;
    return true;
}

void sweep_destroy(Sweep *sweep)
{
    if (!sweep)
        return;
    free(sweep->lines[0].parts);
    free(sweep->lines[1].parts);
    free(sweep->spare);
    free(sweep);
}

const SweepExtent *sweep_extent(const Sweep *sweep)
{
    return &sweep->extent;
}

Frontier sweep_reference_line(const Sweep *sweep)
{
    return sweep->lines[SKORO_REFERENCE];
}

void sweep_go_back(Sweep *sweep, Index vertex, Frontier line)
{
    Interval *parts = sweep->lines[SKORO_REFERENCE].parts;
    memcpy(parts, line.parts, line.count * sizeof *parts);
    sweep->lines[SKORO_REFERENCE] = (Frontier){parts, line.first, line.count};
    sweep->lines[SKORO_SYSTEM].count = 0;
    sweep->extent.newest.at[SKORO_REFERENCE] = vertex;
}

void sweep_start_open(Sweep *sweep, const Diagram *diagram, Corner origin)
{
    sweep->extent.origin = sweep->extent.newest = origin;
    sweep->extent.is_open = true;
    for (SkoroSide side = 0; side < 2; side++) {
        sweep->extent.origin_times[side] = diagram_time(diagram, side, origin.at[side]);
        sweep->lines[side].count = 0;
    }
}

void sweep_start_at(Sweep *sweep, const Diagram *diagram, Place start)
{
    sweep_start_open(sweep, diagram, place_corner(start));
    sweep->extent.is_open = false;
    sweep->start[0] = start.part[0];
    sweep->start[1] = start.part[1];
}

/* Whether a path could start along the segment of `side` that begins at this vertex. */
static bool may_start_after(const Sweep *sweep, const Diagram *diagram, SkoroSide side,
                            Index vertex)
{
    SkoroSide other = other_side(side);
    if (!sweep->extent.is_open)
        return vertex == sweep->extent.origin.at[side] && sweep->start[other] == 0;
    return !metric_is_past(&diagram->metric, diagram_time(diagram, side, vertex),
                           sweep->extent.origin_times[other]);
}

bool sweep_needs_before(const Sweep *sweep, const Diagram *diagram, Corner oldest)
{
    if (sweep->extent.newest.at[0] < oldest.at[0] || sweep->extent.newest.at[1] < oldest.at[1])
        return true;
    for (SkoroSide side = 0; side < 2; side++) {
        SkoroSide other = other_side(side);
        const Frontier *line = &sweep->lines[side];
        if (line->count > 0 && line->first < oldest.at[other])
            return true;
        if (sweep->extent.origin.at[other] < oldest.at[other] &&
            may_start_after(sweep, diagram, side, sweep->extent.newest.at[side]))
            return true;
    }
    return false;
}

static Interval frontier_part(const Frontier *line, Index segment)
{
    /* Below `first`, the difference wraps round and is too large as well. */
    return segment - line->first < line->count ? line->parts[segment - line->first]
                                               : INTERVAL_EMPTY;
}

static inline void frontier_append(Frontier *line, Index segment, Interval part)
{
    if (interval_is_empty(part))
        return;
    if (line->count == 0)
        line->first = segment;
    while (line->first + line->count < segment)
        line->parts[line->count++] = INTERVAL_EMPTY;
    line->parts[line->count++] = part;
}

/* Where paths may start along a new segment of `side`, on the line of the other side's origin. */
static Interval starts_along(const Sweep *sweep, const Diagram *diagram, SkoroSide side,
                             Index segment)
{
    SkoroSide other = other_side(side);
    if (!may_start_after(sweep, diagram, side, segment))
        return INTERVAL_EMPTY;
    if (sweep->extent.is_open)
        return diagram_free_edge(diagram, other, sweep->extent.origin.at[other], segment);
    return (Interval){sweep->start[side], sweep->start[side]};
}

/* Free space is convex in a cell. So an exit is reached in full from the neighbouring edge, and
 * from the opposite edge only from the lowest entry on. */
static inline Interval reachable(Interval exit, Interval opposite, Interval neighbour)
{
    if (interval_is_empty(neighbour))
        exit.from = larger(exit.from, opposite.from);
    return interval_is_empty(exit) ? INTERVAL_EMPTY : exit;
}

/* A path may touch a cell outside the window at a corner, but may not start there. */
static Entries touch_cell(const Sweep *sweep, SkoroSide side, Index own, Index other, Entries in)
{
    bool starts_along = sweep->extent.is_open && other == sweep->extent.origin.at[other_side(side)];
    bool starts_across = sweep->extent.is_open && own == sweep->extent.origin.at[side];
    Interval corner = {0, 0};
    return (Entries){interval_reaches_end(in.along) && !starts_along ? corner : INTERVAL_EMPTY,
                     interval_reaches_end(in.across) && !starts_across ? corner : INTERVAL_EMPTY};
}

/* Takes the entries of cell (own, other) and returns the edges opposite them. */
static inline Entries cross_cell(const Diagram *diagram, SkoroSide side, Index own, Index other,
                                 Entries in)
{
    const Metric *metric = &diagram->metric;
    Segment mine = diagram_segment(diagram, side, own);
    Segment theirs = diagram_segment(diagram, other_side(side), other);
    bool far_corner = metric_is_near(metric, mine.end, theirs.end);
    bool corner_across =
        interval_reaches_end(in.along) || metric_is_near(metric, mine.end, theirs.start);
    bool corner_along =
        interval_reaches_end(in.across) || metric_is_near(metric, mine.start, theirs.end);
    Interval across = {0, 1}, along = {0, 1};
    if (!(far_corner && corner_across))
        across = metric_free_interval(metric, mine.end, theirs, corner_across, far_corner);
    if (!(far_corner && corner_along))
        along = metric_free_interval(metric, theirs.end, mine, corner_along, far_corner);
    return (Entries){reachable(across, in.across, in.along), reachable(along, in.along, in.across)};
}

size_t sweep_extend(Sweep *sweep, const Diagram *diagram, SkoroSide side, Strip *strip)
{
    SkoroSide other = other_side(side);
    Index own = sweep->extent.newest.at[side]++, end = sweep->extent.newest.at[other];
    Frontier old = sweep->lines[side], line = {.parts = sweep->spare};

    Interval along = starts_along(sweep, diagram, side, own);
    Index first =
        interval_is_empty(along) && old.count > 0 ? old.first : sweep->extent.origin.at[other];
    Index old_end = old.count > 0 ? old.first + old.count : first;
    Index cell = first;
    for (; cell < end && (cell < old_end || !interval_is_empty(along)); cell++) {
        Entries in = {frontier_part(&old, cell), along};
        if (strip)
            strip->cells[cell - first] = in;
        if (interval_is_empty(in.across) && interval_is_empty(in.along))
            continue;
        Entries out = diagram_in_window(diagram, side, own, cell)
                          ? cross_cell(diagram, side, own, cell, in)
                          : touch_cell(sweep, side, own, cell, in);
        frontier_append(&line, cell, out.across);
        along = out.along;
    }
    frontier_append(&sweep->lines[other], own, along);
    sweep->lines[side] = line;
    sweep->spare = old.parts;
    if (strip)
        *strip = (Strip){strip->cells, first, (size_t)(cell - first)};
    return (size_t)(cell - first);
}

void sweep_extend_to(Sweep *sweep, const Diagram *diagram, Corner goal, Meter *meter)
{
    for (SkoroSide side = 0; side < 2; side++) {
        while (sweep->extent.newest.at[side] < goal.at[side]) {
            bool is_spent = sweep->lines[side].count == 0 &&
                            !may_start_after(sweep, diagram, side, sweep->extent.newest.at[side]);
            if (is_spent)
                sweep->extent.newest.at[side] = goal.at[side];
            else if (!meter_add(meter, 1 + sweep_extend(sweep, diagram, side, NULL)))
                return;
        }
    }
}

/* Whether later samples of `side` could still meet the other side's first. */
static bool may_start_later(const Sweep *sweep, const Diagram *diagram, SkoroSide side)
{
    SkoroSide other = other_side(side);
    const Index *newest = sweep->extent.newest.at, *origin = sweep->extent.origin.at;
    if (!sweep->extent.is_open || !may_start_after(sweep, diagram, side, newest[side]))
        return false;
    return newest[side] == origin[side] || newest[other] == origin[other] ||
           !diagram_is_ahead(diagram, side, newest[side] - 1, origin[other]);
}

SkoroVerdict sweep_verdict(const Sweep *sweep, const Diagram *diagram)
{
    if (sweep->lines[0].count > 0 || sweep->lines[1].count > 0)
        return SKORO_CONFORMS;
    Corner origin = sweep->extent.origin;
    if (corner_rank(sweep->extent.newest) == corner_rank(origin) &&
        diagram_is_free(diagram, SKORO_REFERENCE, origin.at[0], origin.at[1]))
        return SKORO_CONFORMS;
    bool may_start = may_start_later(sweep, diagram, SKORO_REFERENCE) ||
                     may_start_later(sweep, diagram, SKORO_SYSTEM);
    return may_start ? SKORO_WAITING : SKORO_VIOLATES;
}

bool sweep_reaches_corner(const Sweep *sweep)
{
    return interval_reaches_end(frontier_part(&sweep->lines[0], sweep->extent.newest.at[1] - 1)) ||
           interval_reaches_end(frontier_part(&sweep->lines[1], sweep->extent.newest.at[0] - 1));
}

Place sweep_roomy_place(const Sweep *sweep)
{
    Place best = {{sweep->extent.newest.at[0], sweep->extent.newest.at[1]}, {0, 0}};
    size_t widest = 0;
    for (SkoroSide side = 0; side < 2; side++) {
        const Frontier *line = &sweep->lines[side];
        size_t run = 0, run_end = 0, longest = widest;
        for (size_t k = 0; k < line->count; k++) {
            run = interval_is_empty(line->parts[k]) ? 0 : run + 1;
            if (run > longest) {
                longest = run;
                run_end = k + 1;
            }
        }
        if (longest == widest)
            continue;
        widest = longest;
        size_t middle = run_end - 1 - longest / 2;
        Interval part = line->parts[middle];
        SkoroSide other = other_side(side);
        best.at[side] = sweep->extent.newest.at[side];
        best.part[side] = 0;
        best.at[other] = line->first + middle + (part.from == 1);
        best.part[other] = part.from == 1 ? 0 : part.from;
    }
    return best;
}
