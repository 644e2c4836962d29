/* Implements skoro_monitor_blame, which finds the signal that caused a violation: one that fails on
 * its own, or else one without which the others conform. The difference at equal times is no guide,
 * because a healthy signal that is fast and late has the largest.
 *
 * A constant lag often isolates the signal cheaply. Otherwise the decider is run again on the
 * recent samples, with some signals left out. */
#include "core/decide/match.h"
#include "core/geometry/scaling.h"
#include "lag_fit.h"
#include "skoro/analysis.h"

/* The search first looks back RETRY_IN_MAX_LAGS times max_lag. */
enum { RETRY_IN_MAX_LAGS = 4, MAX_SUSPECTS = 16 };

/* A lag is never quite constant. It may vary by the largest of these fractions of max_lag at which
 * some signal still exceeds its tolerance. */
static const double LAG_JITTERS[] = {1.0 / 8, 1.0 / 32, 1.0 / 128};

_Static_assert((int)SCRATCH_ROWS > (int)LAG_FIT_ROWS, "the last row holds the differences");

/* The signals that may be to blame, the likeliest first. */
typedef struct {
    size_t signals[MAX_SUSPECTS], count;
    size_t departed; /* how many of them exceed their tolerance at the common lag */
} Suspects;

/* The corner of each side's last sample before `time`, but not before the start of the match. */
static Corner corner_before(const SkoroMonitor *monitor, double time)
{
    const Diagram *diagram = &monitor->diagram;
    Corner corner;
    for (SkoroSide side = 0; side < 2; side++) {
        const Curve *curve = &diagram->curves[side];
        Index vertex = curve_vertex_before(curve, nextafter(time, -INFINITY));
        vertex = index_max(vertex, monitor->start_corner.at[side]);
        corner.at[side] = vertex + (curve->end - 1 - vertex) % monitor->vertices_per_sample;
    }
    return corner;
}

/* One side's vertices, each with the other side's time that a constant lag pairs it with. */
typedef struct {
    SkoroSide side;
    Index vertex, end;
    double shift;
} LaggedVertices;

/* Those from `start` on, for as long as the other side is known. */
static LaggedVertices lagged_vertices(const Diagram *diagram, SkoroSide side, Corner start,
                                      double lag)
{
    const Curve *curve = &diagram->curves[side], *other = &diagram->curves[other_side(side)];
    double shift = side == SKORO_REFERENCE ? lag : -lag, until = curve_time(other, other->end - 1);
    Index end = curve->end;
    while (end > start.at[side] && curve_time(curve, end - 1) + shift > until)
        end--;
    return (LaggedVertices){side, start.at[side], end, shift};
}

/* Raises each signal's difference to the largest at the next `count` vertices. */
static void raise_differences(SkoroMonitor *monitor, LaggedVertices *own, Index count,
                              double *restrict differences)
{
    const Diagram *diagram = &monitor->diagram;
    const Curve *other = &diagram->curves[other_side(own->side)];
    size_t signals = monitor->options.signal_count;
    Index end = index_min(own->end, own->vertex + count), before = other->first;
    if (own->vertex < end)
        before =
            curve_vertex_before(other, diagram_time(diagram, own->side, own->vertex) + own->shift);
    for (; own->vertex < end; own->vertex += monitor->vertices_per_sample) {
        CurvePoint point = diagram_point(diagram, own->side, own->vertex);
        double time = point.time + own->shift;
        while (before + 1 < other->end && curve_time(other, before + 1) <= time)
            before++;
        CurvePoint from = diagram_point(diagram, other_side(own->side), before),
                   to = diagram_point(diagram, other_side(own->side),
                                      index_min(before + 1, other->end - 1));
        double fraction =
            from.time < time && time < to.time ? (time - from.time) / (to.time - from.time) : 0;
        for (size_t k = 0; k < signals; k++) {
            double value = from.values[k] + fraction * (to.values[k] - from.values[k]);
            differences[k] = larger(differences[k], fabs(point.values[k] - value));
        }
    }
}

/* Writes how far each signal lies outside the range of the other side's values at a constant lag
 * and at `jitter` before and after it, at most, in tolerances. */
static void measure_excesses(SkoroMonitor *monitor, Corner start, double lag, double jitter,
                             double *restrict excesses)
{
    const Diagram *diagram = &monitor->diagram;
    size_t signals = monitor->options.signal_count;
    for (size_t k = 0; k < signals; k++)
        excesses[k] = 0;
    for (SkoroSide side = 0; side < 2; side++) {
        CurveCursor others[3];
        for (size_t k = 0; k < 3; k++)
            others[k] = diagram_cursor(diagram, other_side(side), monitor->scratch + k * signals);
        for (LaggedVertices own = lagged_vertices(diagram, side, start, lag); own.vertex < own.end;
             own.vertex += monitor->vertices_per_sample) {
            CurvePoint point = diagram_point(diagram, side, own.vertex);
            double time = point.time + own.shift;
            const double *at = curve_cursor_values_at(&others[0], time),
                         *before = curve_cursor_values_at(&others[1], time - jitter),
                         *after = curve_cursor_values_at(&others[2], time + jitter);
            for (size_t k = 0; k < signals; k++) {
                double above = point.values[k] - larger(at[k], larger(before[k], after[k]));
                double below = smaller(at[k], smaller(before[k], after[k])) - point.values[k];
                excesses[k] = larger(excesses[k], larger(above, below));
            }
        }
    }
    for (size_t k = 0; k < signals; k++)
        excesses[k] /= monitor->signals[k].tolerance;
}

static size_t index_of_largest(const double *differences, size_t count)
{
    size_t largest = 0;
    for (size_t k = 1; k < count; k++)
        largest = differences[k] > differences[largest] ? k : largest;
    return largest;
}

/* Returns the signal with the largest difference in tolerances, if the others together are within
 * delta. Otherwise returns SIZE_MAX. */
static size_t largest_if_others_conform(SkoroMonitor *monitor, const double *differences)
{
    const Metric *metric = &monitor->diagram.metric;
    size_t signals = monitor->options.signal_count;
    double *others = monitor->scratch, *zeros = others + signals;
    for (size_t k = 0; k < signals; k++)
        others[k] = differences[k] / monitor->signals[k].tolerance;
    size_t largest = index_of_largest(others, signals);
    for (size_t k = 0; k < signals; k++) {
        others[k] = k == largest ? 0 : differences[k];
        zeros[k] = 0;
    }
    return metric_value_distance(metric, others, zeros) <= metric->delta ? largest : SIZE_MAX;
}

/* If all signals but one conform at a constant lag, returns that one. Otherwise returns SIZE_MAX,
 * and at a wrong lag does so after a few vertices. */
static size_t find_lone_suspect(SkoroMonitor *monitor, Corner start, double lag,
                                double *differences)
{
    enum { VERTICES_PER_LOOK = 256 };
    size_t largest = 0;
    for (size_t k = 0; k < monitor->options.signal_count; k++)
        differences[k] = 0;
    for (SkoroSide side = 0; side < 2; side++) {
        for (LaggedVertices own = lagged_vertices(&monitor->diagram, side, start, lag);
             own.vertex < own.end;) {
            raise_differences(monitor, &own, VERTICES_PER_LOOK, differences);
            if ((largest = largest_if_others_conform(monitor, differences)) == SIZE_MAX)
                return SIZE_MAX;
        }
    }
    return differences[largest] / monitor->signals[largest].tolerance >
                   monitor->diagram.metric.delta
               ? largest
               : SIZE_MAX;
}

/* When two signals cannot share a retiming, leaving out either one makes the rest conform. The
 * likelier suspect is the signal that has departed from the lag that all had until then. */
static Suspects rank_suspects(SkoroMonitor *monitor, Corner start, double lag, double *differences)
{
    const Diagram *diagram = &monitor->diagram;
    size_t signals = monitor->options.signal_count;
    double max_lag = diagram->metric.max_lag;
    for (size_t k = 0; k < sizeof LAG_JITTERS / sizeof *LAG_JITTERS; k++) {
        measure_excesses(monitor, start, lag, LAG_JITTERS[k] * max_lag, differences);
        if (differences[index_of_largest(differences, signals)] > diagram->metric.delta)
            break;
    }
    Suspects suspects = {.count = 0};
    while (suspects.count < MAX_SUSPECTS && suspects.count < signals) {
        size_t largest = index_of_largest(differences, signals);
        suspects.signals[suspects.count++] = largest;
        suspects.departed += differences[largest] > diagram->metric.delta;
        differences[largest] = -1;
    }
    return suspects;
}

/* Whether the chosen signals fail from `start` on. This reuses the monitor's decider, which the
 * failed match has finished with. */
static bool fails(SkoroMonitor *monitor, Corner start, SignalChoice choice, size_t signal)
{
    Metric *metric = &monitor->diagram.metric;
    metric_select_signals(metric, monitor->signals, choice, signal);
    SkoroVerdict verdict = decider_run_from(monitor->decider, start);
    metric_select_signals(metric, monitor->signals, CHOOSE_ALL, 0);
    return verdict == SKORO_VIOLATES || (verdict == SKORO_WAITING && monitor->is_finished);
}

/* Moves the start back, doubling the span each time, until all signals together fail from it. */
static Corner find_failing_start(SkoroMonitor *monitor, Corner start)
{
    const Diagram *diagram = &monitor->diagram;
    Corner oldest = corner_before(monitor, -INFINITY);
    double now = monitor_common_time(monitor);
    while (corner_rank(start) > corner_rank(oldest) && !fails(monitor, start, CHOOSE_ALL, 0)) {
        double then =
            smaller(diagram_time(diagram, 0, start.at[0]), diagram_time(diagram, 1, start.at[1]));
        Corner earlier = corner_before(monitor, then - (now - then));
        start = corner_rank(earlier) < corner_rank(start) ? earlier : oldest;
    }
    return start;
}

/* A time just after the start of the last step before `now`, on the side where that is earlier. One
 * long step can end far beyond the time at which the match became impossible. */
static double last_step_from(const Diagram *diagram, double now)
{
    double from = now;
    for (const Curve *curve = diagram->curves; curve < diagram->curves + 2; curve++)
        from =
            smaller(from, curve_time(curve, curve_vertex_before(curve, nextafter(now, -INFINITY))));
    return nextafter(from, INFINITY);
}

static size_t find_faulty_signal(SkoroMonitor *monitor)
{
    size_t signals = monitor->options.signal_count;
    double *differences = monitor->scratch + (SCRATCH_ROWS - 1) * signals;
    double max_lag = monitor->diagram.metric.max_lag;
    double now = monitor_common_time(monitor);
    Corner start = corner_before(monitor, smaller(now - RETRY_IN_MAX_LAGS * max_lag,
                                                  last_step_from(&monitor->diagram, now)));
    size_t lone = find_lone_suspect(monitor, start, 0, differences);
    double lag = 0;
    if (lone == SIZE_MAX) {
        lag = lag_fit(&monitor->diagram, max_lag, monitor->scratch);
        lone = find_lone_suspect(monitor, start, lag, differences);
    }
    monitor->has_lone_suspect = lone != SIZE_MAX;
    if (monitor->has_lone_suspect)
        return lone;

    start = find_failing_start(monitor, start);
    Suspects suspects = rank_suspects(monitor, start, lag, differences);
    for (size_t k = 0; k < suspects.count; k++) {
        if (fails(monitor, start, CHOOSE_ONLY, suspects.signals[k]))
            return suspects.signals[k];
    }
    /* Signals that depart together could all be retimed, were it not for a healthy one. */
    for (size_t k = 0; k < (suspects.departed > 0 ? suspects.departed : suspects.count); k++) {
        if (!fails(monitor, start, CHOOSE_ALL_BUT, suspects.signals[k]))
            return suspects.signals[k];
    }
    return suspects.signals[0];
}

/* Finds where the signal's sides differ most at equal times, within the last max_lag or the last
 * step, whichever is longer. */
static SkoroBlame find_largest_difference(SkoroMonitor *monitor, size_t signal)
{
    const Diagram *diagram = &monitor->diagram;
    double now = monitor_common_time(monitor), largest = -1;
    Corner start = corner_before(
        monitor, smaller(now - diagram->metric.max_lag, last_step_from(diagram, now)));
    SkoroBlame blame = {.signal = signal};
    for (SkoroSide side = 0; side < 2; side++) {
        const Curve *curve = &diagram->curves[side], *opposite = &diagram->curves[other_side(side)];
        CurveCursor across = diagram_cursor(diagram, other_side(side), monitor->scratch);
        for (Index vertex = start.at[side]; vertex < curve->end && curve_time(curve, vertex) <= now;
             vertex += monitor->vertices_per_sample) {
            CurvePoint point = diagram_point(diagram, side, vertex);
            point.time += monitor->time_shifts[side];
            double then = point.time - monitor->time_shifts[other_side(side)];
            if (then > curve_time(opposite, opposite->end - 1) && largest >= 0)
                break;
            double own = point.values[signal],
                   other = curve_cursor_values_at(&across, then)[signal];
            if (fabs(own - other) <= largest)
                continue;
            largest = fabs(own - other);
            blame = side == SKORO_REFERENCE ? (SkoroBlame){signal, point.time, own, other}
                                            : (SkoroBlame){signal, point.time, other, own};
        }
    }
    return blame;
}

SkoroError skoro_monitor_blame(SkoroMonitor *monitor, SkoroBlame *blame)
{
    if (monitor->match_state != MATCH_FAILED)
        return SKORO_ERROR_ARGUMENT;
    *blame = find_largest_difference(
        monitor, monitor->options.signal_count > 1 ? find_faulty_signal(monitor) : 0);

    const SkoroSignal *signal = &monitor->signals[blame->signal];
    blame->reference = scaling_undo(signal, blame->reference);
    blame->system = scaling_undo(signal, blame->system);
    if (signal->wrap > 0) {
        blame->reference -= signal->wrap * trunc(blame->reference / signal->wrap);
        blame->system -= signal->wrap * trunc(blame->system / signal->wrap);
    }
    return SKORO_OK;
}

bool skoro_monitor_others_conform(const SkoroMonitor *monitor)
{
    return monitor->has_lone_suspect;
}
