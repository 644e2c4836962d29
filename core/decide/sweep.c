#include "sweep.h"

#include <stdlib.h>
#include <string.h>

/* The reachable intervals on one vertex's line, one for each segment of the other side. The first
 * and the last are never empty. */
typedef struct {
    Interval *intervals;
    Index first; /* the segment of intervals[0] */
    size_t count;
} Frontier;

/* The reachable intervals on a cell's two entry edges, or on its two exit edges. */
typedef struct {
    Interval across; /* on a line of the side that is being extended */
    Interval along;  /* on the edge between two cells of its new strip */
} CellEdges;

struct Sweep {
    StartSet starts;
    Corner newest;
    Frontier lines[2]; /* on the line of each side's newest vertex */
    Interval *spare;   /* storage for the next frontier */
    size_t capacity;
};

Sweep *sweep_create(void)
{
    return calloc(1, sizeof(Sweep));
}

/* Avoids realloc, which would copy the unused part too and so make it resident. */
static bool resize(Interval **intervals, size_t used, size_t capacity)
{
    Interval *resized = malloc(capacity * sizeof *resized);
    if (!resized)
        return false;
    if (used > 0)
        memcpy(resized, *intervals, used * sizeof *resized);
    free(*intervals);
    *intervals = resized;
    return true;
}

bool sweep_reserve(Sweep *sweep, size_t vertices)
{
    if (vertices <= sweep->capacity)
        return true;
    Frontier *lines = sweep->lines;
    if (!resize(&lines[0].intervals, lines[0].count, vertices) ||
        !resize(&lines[1].intervals, lines[1].count, vertices) ||
        !resize(&sweep->spare, 0, vertices))
        return false;
    sweep->capacity = vertices;
    return true;
}

void sweep_destroy(Sweep *sweep)
{
    if (!sweep)
        return;
    free(sweep->lines[0].intervals);
    free(sweep->lines[1].intervals);
    free(sweep->spare);
    free(sweep);
}

void sweep_start(Sweep *sweep, const StartSet *starts)
{
    sweep->starts = *starts;
    sweep->newest = starts->corner;
    sweep->lines[0].count = sweep->lines[1].count = 0;
}

bool sweep_needs_before(const Sweep *sweep, const Diagram *diagram, Corner oldest)
{
    if (sweep->newest.at[0] < oldest.at[0] || sweep->newest.at[1] < oldest.at[1])
        return true;
    for (SkoroSide side = 0; side < 2; side++) {
        SkoroSide other = other_side(side);
        const Frontier *line = &sweep->lines[side];
        if (line->count > 0 && line->first < oldest.at[other])
            return true;
        if (sweep->starts.corner.at[other] < oldest.at[other] &&
            start_set_may_extend_past(&sweep->starts, diagram, side, sweep->newest.at[side]))
            return true;
    }
    return false;
}

static Interval frontier_interval(const Frontier *line, Index segment)
{
    /* Below `first`, the unsigned difference wraps around and is too large as well. */
    return segment - line->first < line->count ? line->intervals[segment - line->first]
                                               : INTERVAL_EMPTY;
}

static inline void frontier_append(Frontier *line, Index segment, Interval interval)
{
    if (interval_is_empty(interval))
        return;
    if (line->count == 0)
        line->first = segment;
    while (line->first + line->count < segment)
        line->intervals[line->count++] = INTERVAL_EMPTY;
    line->intervals[line->count++] = interval;
}

/* The reachable part of a cell's exit. The free space in a cell is convex (the paper's proposition
 * "Convexity of Free Space"). So an entry on the adjacent edge reaches all of the exit, and an
 * entry on the opposite edge reaches what is no lower than itself. */
static inline Interval reachable(Interval exit, Interval opposite, Interval neighbour)
{
    if (interval_is_empty(neighbour))
        exit.from = larger(exit.from, opposite.from);
    return interval_is_empty(exit) ? INTERVAL_EMPTY : exit;
}

/* The exits of a cell outside the window. A path may touch such a cell at a corner, but may not
 * start there. */
static CellEdges touch_cell(const Sweep *sweep, SkoroSide side, Index own, Index other,
                            CellEdges in)
{
    bool is_start_along =
        !sweep->starts.is_pinned && other == sweep->starts.corner.at[other_side(side)];
    bool is_start_across = !sweep->starts.is_pinned && own == sweep->starts.corner.at[side];
    Interval corner = {0, 0};
    return (CellEdges){interval_reaches_end(in.along) && !is_start_along ? corner : INTERVAL_EMPTY,
                       interval_reaches_end(in.across) && !is_start_across ? corner
                                                                           : INTERVAL_EMPTY};
}

/* Given the reachable entries of cell (own, other), returns the reachable exits opposite them. */
static inline CellEdges cross_cell(const Diagram *diagram, SkoroSide side, Index own, Index other,
                                   CellEdges in)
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
        across = metric_free_interval_given(metric, mine.end, theirs, corner_across, far_corner);
    if (!(far_corner && corner_along))
        along = metric_free_interval_given(metric, theirs.end, mine, corner_along, far_corner);
    return (CellEdges){reachable(across, in.across, in.along),
                       reachable(along, in.along, in.across)};
}

/* Adds the next vertex of `side`, and returns the number of cells visited. */
static size_t extend(Sweep *sweep, const Diagram *diagram, SkoroSide side)
{
    SkoroSide other = other_side(side);
    Index own = sweep->newest.at[side]++, end = sweep->newest.at[other];
    Frontier old = sweep->lines[side], line = {.intervals = sweep->spare};

    Interval along = start_set_on_segment(&sweep->starts, diagram, side, own);
    Index first =
        interval_is_empty(along) && old.count > 0 ? old.first : sweep->starts.corner.at[other];
    Index old_end = old.count > 0 ? old.first + old.count : first;
    Index cell = first;
    for (; cell < end && (cell < old_end || !interval_is_empty(along)); cell++) {
        CellEdges in = {frontier_interval(&old, cell), along};
        if (interval_is_empty(in.across) && interval_is_empty(in.along))
            continue;
        CellEdges out = diagram_in_window(diagram, side, own, cell)
                            ? cross_cell(diagram, side, own, cell, in)
                            : touch_cell(sweep, side, own, cell, in);
        frontier_append(&line, cell, out.across);
        along = out.along;
    }
    frontier_append(&sweep->lines[other], own, along);
    sweep->lines[side] = line;
    sweep->spare = old.intervals;
    return (size_t)(cell - first);
}

void sweep_extend_to(Sweep *sweep, const Diagram *diagram, Corner goal, WorkCounter *work)
{
    for (SkoroSide side = 0; side < 2; side++) {
        while (sweep->newest.at[side] < goal.at[side]) {
            bool is_unreachable =
                sweep->lines[side].count == 0 &&
                !start_set_may_extend_past(&sweep->starts, diagram, side, sweep->newest.at[side]);
            if (is_unreachable)
                sweep->newest.at[side] = goal.at[side];
            else if (!work_counter_add(work, 1 + extend(sweep, diagram, side)))
                return;
        }
    }
}

SkoroVerdict sweep_verdict(const Sweep *sweep, const Diagram *diagram)
{
    if (sweep->lines[0].count > 0 || sweep->lines[1].count > 0)
        return SKORO_CONFORMS;
    Corner start_corner = sweep->starts.corner;
    if (corner_rank(sweep->newest) == corner_rank(start_corner) &&
        diagram_is_free(diagram, SKORO_REFERENCE, start_corner.at[0], start_corner.at[1]))
        return SKORO_CONFORMS;
    return start_set_verdict(&sweep->starts, diagram, sweep->newest);
}

bool sweep_reaches_corner(const Sweep *sweep)
{
    return interval_reaches_end(frontier_interval(&sweep->lines[0], sweep->newest.at[1] - 1)) ||
           interval_reaches_end(frontier_interval(&sweep->lines[1], sweep->newest.at[0] - 1));
}
