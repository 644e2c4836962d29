/* A strict path either crosses an edge in its interior, or passes diagonally through a corner.
 *
 * At a critical value some free intervals are a single point, or end exactly where another begins,
 * so rounding alone would decide. Each interval is therefore measured at two values of delta just
 * above the distance, and its ends are extrapolated to just below the distance. */
#include "strict.h"

#include <stdlib.h>

static const double EPSILON = 1e-12, WIDER_EPSILONS = 64;

typedef struct {
    Diagram near, wider; /* at 1 and at WIDER_EPSILONS times EPSILON above the distance */
} PerturbedDiagrams;

/* The free interval of an edge at the distance itself. An interval that is much longer in the wider
 * diagram is really a single point. */
static Interval exact_free_interval(const PerturbedDiagrams *diagrams, SkoroSide side, Index vertex,
                                    Index segment)
{
    Interval near = diagram_free_edge(&diagrams->near, side, vertex, segment);
    if (interval_is_empty(near) || (near.from == 0 && near.to == 1))
        return near;
    Interval wider = diagram_free_edge(&diagrams->wider, side, vertex, segment);
    bool is_a_point = wider.to - wider.from > 4 * (near.to - near.from);
    if (is_a_point) {
        double point = near.from == 0 ? 0 : near.to == 1 ? 1 : (near.from + near.to) / 2;
        return (Interval){point, point};
    }
    double from = near.from + (near.from - wider.from) * 2 / WIDER_EPSILONS;
    double to = near.to - (wider.to - near.to) * 2 / WIDER_EPSILONS;
    return (Interval){smaller(from, near.to), larger(to, smaller(from, near.to))};
}

/* A repeated sample makes a segment of length 0, along which a path cannot increase, so the search
 * leaves such segments out. A level is a position on a line of the reference: level 2k is the
 * corner at the system's vertex k, and level 2k + 1 is the interior of its segment k. */
typedef struct {
    PerturbedDiagrams diagrams;
    Index *vertices[2];   /* the first vertex of each segment, and then the last vertex */
    Index counts[2];      /* of segments */
    Index *levels;        /* for each line: no strict path crosses it at a lower level */
    double fraction;      /* the lowest on the previous line, if that was just crossed */
    Index line, furthest; /* the line to be crossed next, and the last that it has come to */
    size_t tests;
    WorkCounter *work;
} StrictSearch;

static bool list_segments(StrictSearch *search, SkoroSide side)
{
    const Diagram *diagram = &search->diagrams.near;
    Index last = diagram->curves[side].end - 1;
    Index *vertices = search->vertices[side] = malloc((size_t)(last + 1) * sizeof *vertices);
    if (!vertices)
        return false;
    for (Index vertex = 0; vertex < last; vertex++) {
        Segment segment = diagram_segment(diagram, side, vertex);
        if (segment.start.time != segment.end.time ||
            metric_value_distance(&diagram->metric, segment.start.values, segment.end.values) != 0)
            vertices[search->counts[side]++] = vertex;
    }
    vertices[search->counts[side]] = last;
    return true;
}

/* The free interval of an edge, or empty if only an end of the edge is free. */
static Interval interior_interval(const StrictSearch *search, SkoroSide side, Index line,
                                  Index segment)
{
    Interval interval = exact_free_interval(&search->diagrams, side, search->vertices[side][line],
                                            search->vertices[other_side(side)][segment]);
    return interval.to > 0 && interval.from < 1 ? interval : INTERVAL_EMPTY;
}

static bool can_cross_at(StrictSearch *search, Index line, Index level)
{
    if (level % 2 == 0)
        return diagram_is_free(&search->diagrams.near, SKORO_REFERENCE, search->vertices[0][line],
                               search->vertices[1][level / 2]);
    Interval interval = interior_interval(search, SKORO_REFERENCE, line, level / 2);
    bool shares_segment = level == search->levels[line - 1];
    if (interval_is_empty(interval) ||
        (shares_segment && interval.to <= search->fraction + EPSILON))
        return false;
    search->fraction = shares_segment ? larger(interval.from, search->fraction) : interval.from;
    return true;
}

/* Raises the line's level to the next at which a path can cross. Returns false if there is none. */
static bool raise_level(StrictSearch *search, Index line)
{
    const Diagram *diagram = &search->diagrams.near;
    Index *level = &search->levels[line],
          max_level = 2 * search->counts[1] - (line < search->counts[0]);
    double time = diagram_time(diagram, SKORO_REFERENCE, search->vertices[0][line]);
    for (*level = index_max(*level, search->levels[line - 1] | 1);
         *level <= max_level && work_counter_add(search->work, 1); ++*level) {
        double own = diagram_time(diagram, SKORO_SYSTEM, search->vertices[1][*level / 2]);
        if (metric_exceeds_max_lag(&diagram->metric, own, time))
            return false;
        search->tests++;
        if (can_cross_at(search, line, *level))
            return true;
    }
    return false;
}

/* Returns the last vertex of the system that a path must have reached by the previous line, because
 * the strip between the two lines is blocked below that vertex. Returns 0 if there is none. */
static Index find_barrier(const StrictSearch *search, Index line)
{
    double ceiling = INFINITY;
    for (Index row = (search->levels[line] - 1) / 2;; row--) {
        if (!diagram_in_window(&search->diagrams.near, SKORO_REFERENCE,
                               search->vertices[0][line - 1], search->vertices[1][row]))
            return row + 1;
        if (row == search->levels[line - 1] / 2)
            return 0;
        Interval interval = interior_interval(search, SKORO_SYSTEM, row, line - 1);
        if (interval_is_empty(interval) || interval.from + EPSILON >= ceiling)
            return row;
        ceiling = smaller(ceiling, interval.to);
    }
}

/* Takes a step of the search for the lowest strict path. As in a detour, levels rise only as far as
 * they must. Returns false once the search has ended, beyond the last line if there is a path. */
static bool take_step(StrictSearch *search)
{
    if (search->line == 0 || search->line > search->counts[0] || !raise_level(search, search->line))
        return false;
    Index barrier = find_barrier(search, search->line);
    if (barrier > 0)
        search->levels[--search->line] = 2 * barrier;
    else
        search->line++;
    search->furthest = index_max(search->furthest, search->line);
    return true;
}

/* Returns false if memory runs out. The search calls the side `own` its reference. */
static bool begin_search(StrictSearch *search, const Diagram *diagram, SkoroSide own,
                         double distance, WorkCounter *work)
{
    Diagram turned = *diagram;
    turned.curves[0] = diagram->curves[own];
    turned.curves[1] = diagram->curves[other_side(own)];
    *search = (StrictSearch){.diagrams = {turned, turned}, .line = 1, .work = work};
    PerturbedDiagrams *diagrams = &search->diagrams;
    metric_set_delta(&diagrams->near.metric, distance * (1 + EPSILON));
    metric_set_delta(&diagrams->wider.metric, distance * (1 + EPSILON * WIDER_EPSILONS));
    diagrams->near.metric.rounding = diagrams->wider.metric.rounding = diagram->metric.rounding;
    search->levels = calloc((size_t)turned.curves[0].end, sizeof *search->levels);
    if (!search->levels || !list_segments(search, 0) || !list_segments(search, 1))
        return false;
    search->levels[search->counts[0]] = 2 * search->counts[1];
    return true;
}

/* The lowest path or the highest will do, and on periodic signals one costs far less (extremes.h).
 * So the search that is further ahead takes most of the steps. */
static bool reaches_the_end(StrictSearch searches[2])
{
    enum { STEPS_PER_TURN = 1024, LEADER_SHARE = 4 };
    if (searches->counts[0] == 0 || searches->counts[1] == 0)
        return searches->counts[0] == searches->counts[1];
    for (;;) {
        double speeds[2];
        for (size_t k = 0; k < 2; k++)
            speeds[k] = (double)searches[k].furthest / (double)searches[k].counts[0] /
                        (double)(searches[k].tests + 1);
        size_t leader = speeds[1] > speeds[0];
        StrictSearch *search =
            &searches[searches[leader].tests > LEADER_SHARE * searches[!leader].tests ? !leader
                                                                                      : leader];
        for (size_t step = 0; step < STEPS_PER_TURN; step++) {
            if (!take_step(search))
                return search->line > search->counts[0];
        }
    }
}

SkoroError strict_path_exists(const Diagram *diagram, double distance, WorkCounter *work,
                              bool *exists)
{
    StrictSearch searches[2];
    bool is_ready = true;
    for (SkoroSide side = 0; side < 2; side++)
        is_ready &= begin_search(&searches[side], diagram, side, distance, work);
    *exists = is_ready && reaches_the_end(searches);
    for (const StrictSearch *search = searches; search < searches + 2; search++) {
        free(search->levels);
        free(search->vertices[0]);
        free(search->vertices[1]);
    }
    return !is_ready ? SKORO_ERROR_MEMORY : work->stopped ? SKORO_ERROR_STOPPED : SKORO_OK;
}
