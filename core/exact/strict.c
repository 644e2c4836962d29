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

/* What a strict path reaches on one edge: the inside above `from`, and the corner at its start. */
typedef struct {
    double from;
    bool inside, corner;
} Reach;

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

static void leave_by(Reach *exit, Interval open, Reach opposite, bool from_elsewhere)
{
    double lowest = from_elsewhere ? 0 : opposite.from + HAIR;
    exit->inside = !interval_is_empty(open) && open.to > lowest && open.from < 1;
    exit->from = larger(open.from, from_elsewhere ? 0 : opposite.from);
}

static inline bool is_repeated(const Diagram *diagram, SkoroSide side, Index segment)
{
    Segment line = diagram_segment(diagram, side, segment);
    return line.start.time == line.end.time &&
           metric_value_gap(&diagram->metric, line.start.values, line.end.values) == 0;
}

/* One cell's edges. `corner` is the one at the start of each: for `top`, the left one. */
typedef struct {
    Reach left, bottom, right, top;
} Cell;

/* Fills in the insides of the right and top edges, and says whether the far corner is reached. */
static bool cross_cell(const Probes *probes, Index column, Index row, Cell *cell)
{
    const Diagram *diagram = &probes->near;
    if (!(cell->left.inside || cell->left.corner || cell->bottom.inside) ||
        !diagram_in_window(diagram, 0, column, row))
        return false;
    bool is_free = diagram_is_free(diagram, 0, column + 1, row + 1);
    Interval right =
        is_free && cell->right.corner ? (Interval){0, 1} : opening(probes, 0, column + 1, row);
    Interval top =
        is_free && cell->top.corner ? (Interval){0, 1} : opening(probes, 1, row + 1, column);
    leave_by(&cell->right, right, cell->left, cell->bottom.inside || cell->left.corner);
    leave_by(&cell->top, top, cell->bottom, cell->left.inside || cell->left.corner);
    return is_free;
}

/* Turns the reach on the line of vertex `column`, in rows [first, end), into that on the next. */
static void cross_column(const Probes *probes, Index column, Reach *line, Index *first, Index *end)
{
    const Diagram *diagram = &probes->near;
    Index rows = diagram->curves[1].end - 1, new_first = rows + 1, new_end = 0;
    Reach bottom = {0};
    bool next_corner = false;
    for (Index row = *first; row <= rows && (row < *end || bottom.inside || next_corner); row++) {
        Cell cell = {row < *end ? line[row] : (Reach){0},
                     bottom,
                     {.corner = next_corner},
                     {.corner = row + 1 < *end && line[row + 1].corner}};
        /* A repeated sample is no stretch of the curve, and gives no room to rise. */
        if (row < rows && !is_repeated(diagram, SKORO_SYSTEM, row)) {
            next_corner = cross_cell(probes, column, row, &cell);
            bottom = cell.top;
        }
        line[row] = cell.right;
        if (cell.right.inside || cell.right.corner) {
            new_first = index_min(new_first, row);
            new_end = row + 1;
        }
    }
    *first = new_first;
    *end = new_end;
}

SkoroError strict_path_exists(const Diagram *diagram, double distance, Meter *meter, bool *exists)
{
    Probes probes = {*diagram, *diagram};
    metric_set_distance(&probes.near.metric, distance * (1 + HAIR));
    metric_set_distance(&probes.wider.metric, distance * (1 + HAIR * HAIRS_TO_WIDER));
    probes.near.metric.rounding = probes.wider.metric.rounding = diagram->metric.rounding;
    Corner last = diagram_last_corner(diagram);
    Reach *line = calloc((size_t)last.at[1] + 1, sizeof *line);
    if (!line)
        return SKORO_ERROR_MEMORY;

    Index first = 0, end = 0;
    do
        line[end].corner = true;
    while (end++ < last.at[1] && is_repeated(diagram, SKORO_SYSTEM, end - 1));
    for (Index column = 0;
         column < last.at[0] && first < end && meter_add(meter, (size_t)(end - first)); column++) {
        if (!is_repeated(diagram, SKORO_REFERENCE, column))
            cross_column(&probes, column, line, &first, &end);
    }
    *exists = end > last.at[1] && line[last.at[1]].corner;
    free(line);
    return meter->stopped ? SKORO_ERROR_STOPPED : SKORO_OK;
}
