/* The free-space diagram of two curves. Corner (i, j) pairs vertex i of the reference with vertex j
 * of the system, and cell (i, j) pairs the segments that start there. Most functions take a side,
 * an index on that side and one on the other, so that rows and columns share their code. */
#ifndef SKORO_GEOMETRY_DIAGRAM_H
#define SKORO_GEOMETRY_DIAGRAM_H

#include "metric.h"

typedef uint64_t Index;

/* The vertices [first, end) of a ring, or of a plain array when the mask is all ones. */
typedef struct {
    const double *times, *values;
    size_t mask;
    Index first, end;
    uint64_t revision; /* counts the changes to vertices that it already had */
} Curve;

typedef struct {
    Index at[2];
} Corner;

/* A corner, or a point on the left or bottom edge of its cell. */
typedef struct {
    Index at[2];
    double fraction[2]; /* each in [0, 1), and at least one is 0 */
} DiagramPosition;

typedef struct {
    Metric metric;
    Curve curves[2];
    size_t window; /* in vertices */
} Diagram;

static inline SkoroSide other_side(SkoroSide side)
{
    return side == SKORO_REFERENCE ? SKORO_SYSTEM : SKORO_REFERENCE;
}

static inline Index index_min(Index a, Index b)
{
    return a < b ? a : b;
}

static inline Index index_max(Index a, Index b)
{
    return a > b ? a : b;
}

static inline Corner position_corner(DiagramPosition place)
{
    return (Corner){{place.at[0], place.at[1]}};
}

/* The vertices of both curves that lie before a corner: a measure of progress. */
static inline Index corner_rank(Corner corner)
{
    return corner.at[0] + corner.at[1];
}

/* The size of a ring that holds so many vertices. */
static inline size_t ring_capacity(size_t vertices)
{
    size_t capacity = 64;
    while (capacity < vertices)
        capacity *= 2;
    return capacity;
}

static inline size_t curve_slot(const Curve *curve, Index vertex)
{
    return (size_t)vertex & curve->mask;
}

static inline double curve_time(const Curve *curve, Index vertex)
{
    return curve->times[curve_slot(curve, vertex)];
}

/* The first vertex in [from, end) whose time is above `time`, or at least `time`; else `end`. */
Index curve_first_after(const Curve *curve, Index from, Index end, double time);
Index curve_first_at(const Curve *curve, Index from, Index end, double time);

/* The last vertex at or before `time`, or else the first. */
Index curve_vertex_before(const Curve *curve, double time);

bool diagram_init(Diagram *diagram, const SkoroOptions *options);
void diagram_free(Diagram *diagram);

static inline Corner diagram_first_corner(const Diagram *diagram)
{
    return (Corner){{diagram->curves[0].first, diagram->curves[1].first}};
}

static inline Corner diagram_last_corner(const Diagram *diagram)
{
    return (Corner){{diagram->curves[0].end - 1, diagram->curves[1].end - 1}};
}

static inline double diagram_time(const Diagram *diagram, SkoroSide side, Index vertex)
{
    return curve_time(&diagram->curves[side], vertex);
}

/* The times that both curves cover: empty if from > to. Neither may be empty. */
static inline Interval diagram_overlap(const Diagram *diagram)
{
    Corner first = diagram_first_corner(diagram), last = diagram_last_corner(diagram);
    return (Interval){
        larger(diagram_time(diagram, 0, first.at[0]), diagram_time(diagram, 1, first.at[1])),
        smaller(diagram_time(diagram, 0, last.at[0]), diagram_time(diagram, 1, last.at[1]))};
}

static inline CurvePoint diagram_point(const Diagram *diagram, SkoroSide side, Index vertex)
{
    const Curve *curve = &diagram->curves[side];
    size_t slot = curve_slot(curve, vertex);
    return (CurvePoint){curve->times[slot], curve->values + slot * diagram->metric.signals};
}

static inline Segment diagram_segment(const Diagram *diagram, SkoroSide side, Index start)
{
    return (Segment){diagram_point(diagram, side, start), diagram_point(diagram, side, start + 1)};
}

static inline bool diagram_is_free(const Diagram *diagram, SkoroSide side, Index own, Index other)
{
    return metric_is_near(&diagram->metric, diagram_point(diagram, side, own),
                          diagram_point(diagram, other_side(side), other));
}

/* The free part of the edge that pairs a vertex of `side` with a segment of the other. */
Interval diagram_free_edge(const Diagram *diagram, SkoroSide side, Index vertex, Index segment);

/* Whether segment `own` of `side` is more than the window ahead of the other side's segment. */
bool diagram_is_ahead(const Diagram *diagram, SkoroSide side, Index own, Index other);

static inline bool diagram_in_window(const Diagram *diagram, SkoroSide side, Index own, Index other)
{
    return diagram->window == SKORO_WINDOW_AUTO ||
           !(diagram_is_ahead(diagram, side, own, other) ||
             diagram_is_ahead(diagram, other_side(side), other, own));
}

/* The time at `part` of the way along a segment, which need not exist if `part` is 0. */
double diagram_time_along(const Diagram *diagram, SkoroSide side, Index segment, double fraction);

/* Writes a side's values at a time: the later ones at a jump, and the nearest outside the curve. */
void diagram_values_at(const Diagram *diagram, SkoroSide side, double time, double *values);

/* The same for times that never go back, and faster. */
typedef struct {
    const Diagram *diagram;
    SkoroSide side;
    Index vertex; /* the last at or before the last time, or else the first */
    double *row;  /* for one row */
} CurveCursor;

static inline CurveCursor diagram_cursor(const Diagram *diagram, SkoroSide side, double *row)
{
    return (CurveCursor){diagram, side, diagram->curves[side].first, row};
}

/* The values last until the next call. */
const double *curve_cursor_values_at(CurveCursor *cursor, double time);

#endif
