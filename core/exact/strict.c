/* A strict path crosses an edge in its inside, or passes a corner from one cell to the next on the
 * diagonal. At a critical value some openings are a single point, or end just where another begins,
 * and rounding alone would decide. So each opening is measured at two distances a hair above, and
 * its ends are carried back to a hair below. */
#include "strict.h"

#include <stdlib.h>

static const double HAIR = 1e-12, HAIRS_TO_WIDER = 64;

typedef struct {
    Diagram near, wider;
} Probes;

/* The free part of an edge at the distance itself. */
static Interval opening(const Probes *probes, SkoroSide side, Index vertex, Index segment)
{
    Interval near = diagram_free_edge(&probes->near, side, vertex, segment);
    if (interval_is_empty(near) || (near.from == 0 && near.to == 1))
        return near;
    Interval wider = diagram_free_edge(&probes->wider, side, vertex, segment);
    bool is_a_point = wider.to - wider.from > 4 * (near.to - near.from);
    if (is_a_point) {
        double point = near.from == 0 ? 0 : near.to == 1 ? 1 : (near.from + near.to) / 2;
        return (Interval){point, point};
    }
    double from = near.from + (near.from - wider.from) * 2 / HAIRS_TO_WIDER;
    double to = near.to - (wider.to - near.to) * 2 / HAIRS_TO_WIDER;
    return (Interval){smaller(from, near.to), larger(to, smaller(from, near.to))};
}

/* A repeated sample is no stretch of a curve, and gives no room to rise, so the search leaves those
 * out. On each line of the reference, a level of 2k is the corner at the system's vertex k, and one
 * of 2k + 1 is the inside of its segment k. */
typedef struct {
    Probes probes;
    Index *vertices[2], counts[2]; /* the first vertex of each segment, and then the last of all */
    Index *levels;                 /* no strict path crosses a line lower */
    double part;                   /* the lowest on the line before, if that was just crossed */
    Meter *meter;
} Ascent;

static bool list_segments(Ascent *ascent, SkoroSide side)
{
    const Diagram *diagram = &ascent->probes.near;
    Index last = diagram->curves[side].end - 1;
    Index *vertices = ascent->vertices[side] = malloc((size_t)(last + 1) * sizeof *vertices);
    if (!vertices)
        return false;
    for (Index vertex = 0; vertex < last; vertex++) {
        Segment line = diagram_segment(diagram, side, vertex);
        if (line.start.time != line.end.time ||
            metric_value_gap(&diagram->metric, line.start.values, line.end.values) != 0)
            vertices[ascent->counts[side]++] = vertex;
    }
    vertices[ascent->counts[side]] = last;
    return true;
}

/* Empty unless some of the edge's inside is free. */
static Interval inside(const Ascent *ascent, SkoroSide side, Index line, Index segment)
{
    Interval open = opening(&ascent->probes, side, ascent->vertices[side][line],
                            ascent->vertices[other_side(side)][segment]);
    return open.to > 0 && open.from < 1 ? open : INTERVAL_EMPTY;
}

static bool is_open(Ascent *ascent, Index line, Index level)
{
    if (level % 2 == 0)
        return diagram_is_free(&ascent->probes.near, SKORO_REFERENCE, ascent->vertices[0][line],
                               ascent->vertices[1][level / 2]);
    Interval open = inside(ascent, SKORO_REFERENCE, line, level / 2);
    bool shares_segment = level == ascent->levels[line - 1];
    if (interval_is_empty(open) || (shares_segment && open.to <= ascent->part + HAIR))
        return false;
    ascent->part = shares_segment ? larger(open.from, ascent->part) : open.from;
    return true;
}

/* Raises the line's level to the next that is open. False if there is none. */
static bool rise(Ascent *ascent, Index line)
{
    const Diagram *diagram = &ascent->probes.near;
    Index *level = &ascent->levels[line], most = 2 * ascent->counts[1] - (line < ascent->counts[0]);
    double time = diagram_time(diagram, SKORO_REFERENCE, ascent->vertices[0][line]);
    for (*level = index_max(*level, ascent->levels[line - 1] | 1);
         *level <= most && meter_add(ascent->meter, 1); ++*level) {
        double own = diagram_time(diagram, SKORO_SYSTEM, ascent->vertices[1][*level / 2]);
        if (metric_is_past(&diagram->metric, own, time))
            return false;
        if (is_open(ascent, line, *level))
            return true;
    }
    return false;
}

/* The last vertex of the system that a path must have reached by the line before, since the strip
 * between the two is shut below it; or 0. */
static Index find_barrier(const Ascent *ascent, Index line)
{
    double ceiling = INFINITY;
    for (Index row = (ascent->levels[line] - 1) / 2;; row--) {
        if (!diagram_in_window(&ascent->probes.near, SKORO_REFERENCE, ascent->vertices[0][line - 1],
                               ascent->vertices[1][row]))
            return row + 1;
        if (row == ascent->levels[line - 1] / 2)
            return 0;
        Interval open = inside(ascent, SKORO_SYSTEM, row, line - 1);
        if (interval_is_empty(open) || open.from + HAIR >= ceiling)
            return row;
        ceiling = smaller(ceiling, open.to);
    }
}

/* Looks for the lowest strict path, as a detour does: levels rise only as far as they must. */
static bool reaches_the_end(Ascent *ascent)
{
    Index last = ascent->counts[0], line = 1;
    if (last == 0 || ascent->counts[1] == 0)
        return last == ascent->counts[1];
    ascent->levels[last] = 2 * ascent->counts[1];
    while (line > 0 && line <= last && rise(ascent, line)) {
        Index barrier = find_barrier(ascent, line);
        if (barrier > 0)
            ascent->levels[--line] = 2 * barrier;
        else
            line++;
    }
    return line > last;
}

SkoroError strict_path_exists(const Diagram *diagram, double distance, Meter *meter, bool *exists)
{
    Ascent ascent = {.probes = {*diagram, *diagram}, .meter = meter};
    Probes *probes = &ascent.probes;
    metric_set_distance(&probes->near.metric, distance * (1 + HAIR));
    metric_set_distance(&probes->wider.metric, distance * (1 + HAIR * HAIRS_TO_WIDER));
    probes->near.metric.rounding = probes->wider.metric.rounding = diagram->metric.rounding;
    ascent.levels = calloc((size_t)diagram->curves[0].end, sizeof *ascent.levels);
    bool is_ready = ascent.levels && list_segments(&ascent, 0) && list_segments(&ascent, 1);
    *exists = is_ready && reaches_the_end(&ascent);
    free(ascent.levels);
    free(ascent.vertices[0]);
    free(ascent.vertices[1]);
    return !is_ready ? SKORO_ERROR_MEMORY : meter->stopped ? SKORO_ERROR_STOPPED : SKORO_OK;
}
