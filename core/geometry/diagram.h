/* The free-space diagram of two polygonal curves (the paper's definition "Free Space"). Each point
 * of the diagram pairs a point of the reference with a point of the system, and is free if those
 * two are near. A match is a path through free points that goes back in neither curve.
 *
 * The rest of the core uses these terms:
 * - Corner (i, j) pairs vertex i of the reference with vertex j of the system.
 * - Cell (i, j) pairs the two segments that start at those vertices. The free space within a cell
 *   is convex (the paper's proposition "Convexity of Free Space").
 * - The line of a vertex pairs that vertex with the whole other curve.
 * - An edge is the part of a line that borders one cell, so it pairs a vertex with a segment.
 * - The strip of a segment is the row or column of cells between the lines of its two ends.
 *
 * The diagram is never stored: each question is answered from the curves. Most functions take a
 * side, an index on that side and an index on the other, so rows and columns share their code. */
#ifndef SKORO_GEOMETRY_DIAGRAM_H
#define SKORO_GEOMETRY_DIAGRAM_H

#include "free_interval.h"
#include "ring.h"

/* Numbers a curve's vertices from its creation. A segment has the index of its first vertex. */
typedef uint64_t Index;

/* A read-only view of the vertices [first, end). They lie in a ring, or in a plain array if the
 * mask is all ones. */
typedef struct {
    const double *times, *values;
    size_t mask;
    Index first, end;
    uint64_t revision; /* counts changes to existing vertices, so that a cache can notice them */
} Curve;

typedef struct {
    Index at[2]; /* a vertex of each side */
} Corner;

/* A corner, or a point on the left or bottom edge of its cell. */
typedef struct {
    Index at[2];
    double fraction[2]; /* along each side's segment: in [0, 1), and at least one is 0 */
} DiagramPosition;

typedef struct {
    Metric metric;
    Curve curves[2];
    size_t window; /* in vertices, or SKORO_WINDOW_AUTO */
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

static inline Corner position_corner(DiagramPosition position)
{
    return (Corner){{position.at[0], position.at[1]}};
}

/* Grows with every step of a path, and so measures the path's progress. */
static inline Index corner_rank(Corner corner)
{
    return corner.at[0] + corner.at[1];
}

static inline size_t curve_slot(const Curve *curve, Index vertex)
{
    return (size_t)vertex & curve->mask;
}

static inline double curve_time(const Curve *curve, Index vertex)
{
    return curve->times[curve_slot(curve, vertex)];
}

/* These return the first vertex in [from, end) whose time is above `time`, and at least `time`,
 * respectively. They return `end` if there is none. */
Index curve_first_after(const Curve *curve, Index from, Index end, double time);
Index curve_first_at(const Curve *curve, Index from, Index end, double time);

/* The last vertex at or before `time`, or the first vertex if there is none. */
Index curve_vertex_before(const Curve *curve, double time);

/* Leaves both curves empty. Returns false if memory runs out. */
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

/* The times that both curves cover, which is empty if from > to. Both must have a vertex. */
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

/* Whether the corner of vertex `own` of `side` and vertex `other` of the other side is free. */
static inline bool diagram_is_free(const Diagram *diagram, SkoroSide side, Index own, Index other)
{
    return metric_is_near(&diagram->metric, diagram_point(diagram, side, own),
                          diagram_point(diagram, other_side(side), other));
}

/* The free interval of the edge that pairs a vertex of `side` with a segment of the other side. */
ALWAYS_INLINE Interval diagram_free_edge(const Diagram *diagram, SkoroSide side, Index vertex,
                                         Index segment)
{
    return metric_free_interval(&diagram->metric, diagram_point(diagram, side, vertex),
                                diagram_segment(diagram, other_side(side), segment));
}

/* Whether segment `own` of `side` is more than the window ahead of the other side's segment `other`
 * (the paper's "Limiting the Reparametrizations using Windows"). */
bool diagram_is_ahead(const Diagram *diagram, SkoroSide side, Index own, Index other);

/* Whether the window allows the cell of these two segments. */
static inline bool diagram_in_window(const Diagram *diagram, SkoroSide side, Index own, Index other)
{
    return diagram->window == SKORO_WINDOW_AUTO ||
           !(diagram_is_ahead(diagram, side, own, other) ||
             diagram_is_ahead(diagram, other_side(side), other, own));
}

/* The time at `fraction` of the way along a segment. At 0, only its first vertex need exist. */
double diagram_time_along(const Diagram *diagram, SkoroSide side, Index segment, double fraction);

/* Writes a side's values at a time. At a jump these are the later values, and outside the curve
 * they are those of the nearest end. */
void diagram_values_at(const Diagram *diagram, SkoroSide side, double time, double *values);

/* Reads a curve as diagram_values_at does, but faster, at times that never decrease. */
typedef struct {
    const Diagram *diagram;
    SkoroSide side;
    Index vertex; /* the last at or before the time last read, or else the first */
    double *row;  /* the caller's scratch space for one row */
} CurveCursor;

static inline CurveCursor diagram_cursor(const Diagram *diagram, SkoroSide side, double *row)
{
    return (CurveCursor){diagram, side, diagram->curves[side].first, row};
}

/* The result is valid until the next call. */
const double *curve_cursor_values_at(CurveCursor *cursor, double time);

#endif
