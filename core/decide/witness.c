#include "witness.h"

#include "core/geometry/vector_loops.h"
#include "witness_lag.h"

enum {
    MAX_VECTOR_ROWS = 128,
    MAX_VECTOR_PAUSE = 1024, /* in vertices */
    MIN_REFIT_AFTER = 2,     /* in forced steps */
    MAX_REFIT_AFTER = 256,
    VERTICES_TO_RESET = 64, /* about this many without a forced step reset `refit_after` */
};

/* The sides that a step advances, one bit each. */
typedef enum { STEP_REFERENCE = 1, STEP_SYSTEM = 2, STEP_BOTH = 3 } WitnessStep;

static Index rank_of(const Witness *witness)
{
    return corner_rank(position_corner(witness->path.head));
}

static double lag_of_head(const Witness *witness, const Diagram *diagram)
{
    const Index *at = witness->path.head.at;
    return diagram_time(diagram, 1, at[1]) - diagram_time(diagram, 0, at[0]);
}

void witness_start(Witness *witness, const Diagram *diagram, Corner start_corner,
                   DiagramPosition start)
{
    path_start(&witness->path, start_corner, start);
    *witness = (Witness){witness->path, lag_of_head(witness, diagram), INTERVAL_EMPTY,
                         .refit_after = MIN_REFIT_AFTER};
}

/* Chooses the neighbouring corner that best keeps the witness's lag. */
static inline WitnessStep step_towards_lag(const Witness *witness, const Diagram *diagram)
{
    const Index *at = witness->path.head.at;
    double reference = diagram_time(diagram, 0, at[0]) + witness->lag;
    double next_reference = diagram_time(diagram, 0, at[0] + 1) + witness->lag;
    double system = diagram_time(diagram, 1, at[1]);
    double next_system = diagram_time(diagram, 1, at[1] + 1);
    double miss = fabs(next_system - next_reference);
    if (next_system > next_reference)
        return fabs(system - next_reference) < miss ? STEP_REFERENCE : STEP_BOTH;
    return fabs(next_system - reference) < miss ? STEP_SYSTEM : STEP_BOTH;
}

/* The free space in a cell is convex, so a straight line joins the head to any free corner of its
 * cell that does not lie behind it. */
static inline bool step_to_corner(Path *path, const Diagram *diagram, WitnessStep step)
{
    const DiagramPosition *head = &path->head;
    if (step != STEP_BOTH && head->fraction[step == STEP_REFERENCE] > 0)
        return false;
    Index reference = head->at[0] + (step != STEP_SYSTEM);
    Index system = head->at[1] + (step != STEP_REFERENCE);
    if (!diagram_is_free(diagram, SKORO_REFERENCE, reference, system))
        return false;
    if (step != STEP_SYSTEM)
        path_cross(path, SKORO_REFERENCE, 0);
    if (step != STEP_REFERENCE)
        path_cross(path, SKORO_SYSTEM, 0);
    return true;
}

/* Crosses the line of the next vertex of `side`, as low as possible. This is for a cell whose far
 * corner is not free. */
static bool step_to_edge(Path *path, const Diagram *diagram, SkoroSide side)
{
    const DiagramPosition *head = &path->head;
    SkoroSide other = other_side(side);
    Interval exit = diagram_free_edge(diagram, side, head->at[side] + 1, head->at[other]);
    exit.from = larger(exit.from, head->fraction[other]);
    if (interval_is_empty(exit))
        return false;
    path_cross(path, side, exit.from);
    return true;
}

/* Takes a forced step: to another corner than `blocked` if one is free, or else to an edge. */
static bool step_around(Path *path, const Diagram *diagram, WitnessStep blocked, double lag)
{
    const DiagramPosition *head = &path->head;
    if (blocked != STEP_BOTH && step_to_corner(path, diagram, STEP_BOTH))
        return true;
    bool reference_is_due = diagram_time(diagram, 0, head->at[0] + 1) + lag <=
                            diagram_time(diagram, 1, head->at[1] + 1);
    SkoroSide due = reference_is_due ? SKORO_REFERENCE : SKORO_SYSTEM;
    WitnessStep first = reference_is_due ? STEP_REFERENCE : STEP_SYSTEM, second = STEP_BOTH ^ first;
    if ((first != blocked && step_to_corner(path, diagram, first)) ||
        (second != blocked && step_to_corner(path, diagram, second)))
        return true;
    return step_to_edge(path, diagram, due) || step_to_edge(path, diagram, other_side(due));
}

/* Forced steps suggest that the lag is wrong, so it is fitted again. If that does not help, the
 * fits become exponentially rarer. */
static void note_forced_step(Witness *witness, const Region *region)
{
    Index rank = rank_of(witness);
    if (rank > witness->last_forced_at + VERTICES_TO_RESET + witness->refit_after)
        witness->refit_after = MIN_REFIT_AFTER;
    witness->last_forced_at = rank;
    if (++witness->forced_steps < witness->refit_after)
        return;
    WitnessLag best = witness_lag_fit(region->diagram, position_corner(witness->path.head));
    witness->lag = best.lag;
    /* The new lag is often unreachable from the border of the free space, but reachable from a
     * little further back. */
    if (best.shift > 0 && rank > witness->backtracked_at) {
        witness->backtracked_at = rank + 2 * best.shift;
        path_backtrack(&witness->path, region, 2 * best.shift);
    }
    witness->forced_steps = 0;
    if (witness->refit_after < MAX_REFIT_AFTER)
        witness->refit_after *= 2;
}

static size_t rows_in_window(const Diagram *diagram, DiagramPosition head, size_t rows)
{
    if (diagram->window == SKORO_WINDOW_AUTO)
        return rows;
    size_t row = 0;
    while (row < rows && diagram_in_window(diagram, 0, head.at[0] + row, head.at[1] + row))
        row++;
    return row;
}

/* Where both sides have the same sample rate the path is a diagonal, and many corners can be tested
 * at once. After a failure, this is not tried again for a while. */
static bool walk_by_vectors(Witness *witness, const Diagram *diagram, size_t max_rows)
{
    const Metric *metric = &diagram->metric;
    DiagramPosition *head = &witness->path.head;
    RowPairs pairs = {.rows = max_rows};
    for (SkoroSide side = 0; side < 2; side++) {
        const Curve *curve = &diagram->curves[side];
        size_t slot = curve_slot(curve, head->at[side] + 1);
        if (curve->mask - slot < pairs.rows)
            pairs.rows = curve->mask - slot + 1;
        pairs.times[side] = curve->times + slot;
        pairs.values[side] = curve->values + slot * metric->signals;
    }
    double two_steps =
        diagram_time(diagram, 0, head->at[0] + 2) - diagram_time(diagram, 0, head->at[0]);
    pairs.min_lag = larger(-metric->max_lag, witness->lag - two_steps);
    pairs.max_lag = smaller(metric->max_lag, witness->lag + two_steps);

    size_t rows = rows_in_window(diagram, *head, vector_free_rows(metric, &pairs));
    if (rows > 0)
        path_cross_corners(&witness->path, rows);
    if (rows < pairs.rows) {
        witness->vector_pause = rows > 0
                                    ? VECTOR_BLOCK / 2
                                    : index_min(2 * witness->vector_pause + 2, MAX_VECTOR_PAUSE);
        witness->next_vectors_at = rank_of(witness) + witness->vector_pause;
    }
    return rows > 0;
}

/* The lags within half a step of the witness's, for which step_towards_lag would be diagonal. */
static Interval lags_for_quick_steps(const Witness *witness, const Diagram *diagram)
{
    Index at = witness->path.head.at[0];
    if (diagram->window != SKORO_WINDOW_AUTO || at == diagram->curves[0].first)
        return INTERVAL_EMPTY;
    double half = (diagram_time(diagram, 0, at) - diagram_time(diagram, 0, at - 1)) / 2;
    return (Interval){larger(witness->lag - half, -diagram->metric.max_lag),
                      smaller(witness->lag + half, diagram->metric.max_lag)};
}

bool witness_walk(Witness *witness, const Region *region, Corner goal)
{
    const Diagram *diagram = region->diagram;
    DiagramPosition *head = &witness->path.head;
    while (head->at[0] < goal.at[0] && head->at[1] < goal.at[1]) {
        Index rank = rank_of(witness);
        Index remaining = index_min(goal.at[0] - head->at[0], goal.at[1] - head->at[1]);
        if (remaining >= VECTOR_BLOCK && rank >= witness->next_vectors_at &&
            walk_by_vectors(witness, diagram, (size_t)index_min(remaining, MAX_VECTOR_ROWS)))
            continue;

        if (!diagram_in_window(diagram, 0, head->at[0], head->at[1]))
            return false;
        WitnessStep step = step_towards_lag(witness, diagram);
        if (step_to_corner(&witness->path, diagram, step))
            continue;
        if (!step_around(&witness->path, diagram, step, witness->lag))
            return false;
        note_forced_step(witness, region);
    }
    witness->quick_lags = lags_for_quick_steps(witness, diagram);
    return true;
}

void witness_note_detour(Witness *witness, const Region *region)
{
    witness->lag = lag_of_head(witness, region->diagram);
    note_forced_step(witness, region);
}
