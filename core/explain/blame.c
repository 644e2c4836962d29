/* Which signal made the match die: one that fails on its own, or else one without which the others
 * conform. A gap at equal times is no guide: a healthy, late and fast signal has the widest. */
#include "core/decide/match.h"
#include "core/geometry/scaling.h"
#include "lag_fit.h"

enum { SLACKS_RETRIED = 4, MOST_SUSPECTS = 16 };

/* A lag is never quite steady. It may vary by the largest of these shares of the slack at which a
 * signal still stands out. */
static const double LAG_JITTERS[] = {1.0 / 8, 1.0 / 32, 1.0 / 128};

_Static_assert((int)SCRATCH_ROWS > (int)LAG_FIT_ROWS, "the last row holds a gap for each signal");

/* The signals that may be to blame, the likeliest first. */
typedef struct {
    size_t signals[MOST_SUSPECTS], count;
} Suspects;

static Corner corner_before(const SkoroMonitor *monitor, double time)
{
    const Diagram *diagram = &monitor->diagram;
    Corner corner;
    for (SkoroSide side = 0; side < 2; side++) {
        const Curve *curve = &diagram->curves[side];
        Index vertex = curve_vertex_before(curve, nextafter(time, -INFINITY));
        vertex = index_max(vertex, monitor->origin.at[side]);
        corner.at[side] = vertex + (curve->end - 1 - vertex) % monitor->stride;
    }
    return corner;
}

/* Widens each signal's gap by how far a vertex lies outside the other side's range near `time`. */
static void widen_gaps(SkoroMonitor *monitor, Follower others[3], CurvePoint point, double time,
                       double jitter, double *restrict gaps)
{
    size_t signals = monitor->options.signal_count;
    const double *at = follower_values_at(&others[0], time), *before = at, *after = at;
    if (jitter > 0) {
        before = follower_values_at(&others[1], time - jitter);
        after = follower_values_at(&others[2], time + jitter);
    }
    for (size_t k = 0; k < signals; k++) {
        double above = point.values[k] - larger(at[k], larger(before[k], after[k]));
        double below = smaller(at[k], smaller(before[k], after[k])) - point.values[k];
        gaps[k] = larger(gaps[k], larger(above, below));
    }
}

/* Each signal's widest gap from `start` on, with the system moved back by `lag`. */
static void measure_gaps(SkoroMonitor *monitor, Corner start, double lag, double jitter,
                         double *gaps)
{
    const Diagram *diagram = &monitor->diagram;
    Corner last = diagram_last_corner(diagram);
    size_t signals = monitor->options.signal_count;
    for (size_t k = 0; k < signals; k++)
        gaps[k] = 0;
    for (SkoroSide side = 0; side < 2; side++) {
        double shift = side == SKORO_REFERENCE ? lag : -lag;
        double end = diagram_time(diagram, other_side(side), last.at[other_side(side)]);
        Follower others[3];
        for (size_t k = 0; k < 3; k++)
            others[k] = diagram_follower(diagram, other_side(side), monitor->scratch + k * signals);
        for (Index vertex = start.at[side];
             vertex <= last.at[side] && diagram_time(diagram, side, vertex) + shift <= end;
             vertex += monitor->stride) {
            CurvePoint point = diagram_point(diagram, side, vertex);
            widen_gaps(monitor, others, point, point.time + shift, jitter, gaps);
        }
    }
    for (size_t k = 0; k < signals; k++)
        gaps[k] /= monitor->signals[k].tolerance;
}

static size_t widest_of(const double *gaps, size_t count)
{
    size_t widest = 0;
    for (size_t k = 1; k < count; k++)
        widest = gaps[k] > gaps[widest] ? k : widest;
    return widest;
}

/* If all signals but one conform at a steady lag, no search is needed. SIZE_MAX if they do not. */
static size_t find_lone_suspect(SkoroMonitor *monitor, Corner start, double lag, double *gaps)
{
    size_t signals = monitor->options.signal_count;
    measure_gaps(monitor, start, lag, 0, gaps);
    size_t widest = widest_of(gaps, signals);
    double *others = monitor->scratch, *zeros = others + signals;
    for (size_t k = 0; k < signals; k++) {
        others[k] = k == widest ? 0 : gaps[k] * monitor->signals[k].tolerance;
        zeros[k] = 0;
    }
    const Metric *metric = &monitor->diagram.metric;
    return gaps[widest] > metric->reach && metric_value_gap(metric, others, zeros) <= metric->reach
               ? widest
               : SIZE_MAX;
}

/* Where two signals cannot share a retiming, the rest conform without either. The likelier is the
 * one that has left the lag that all had until then. */
static Suspects rank_suspects(SkoroMonitor *monitor, Corner start, double lag, double *gaps)
{
    const Diagram *diagram = &monitor->diagram;
    size_t signals = monitor->options.signal_count;
    double slack = diagram->metric.slack;
    for (size_t k = 0; k < sizeof LAG_JITTERS / sizeof *LAG_JITTERS; k++) {
        measure_gaps(monitor, start, lag, LAG_JITTERS[k] * slack, gaps);
        if (gaps[widest_of(gaps, signals)] > diagram->metric.reach)
            break;
    }
    Suspects suspects = {.count = 0};
    while (suspects.count < MOST_SUSPECTS && suspects.count < signals) {
        size_t widest = widest_of(gaps, signals);
        suspects.signals[suspects.count++] = widest;
        gaps[widest] = -1;
    }
    return suspects;
}

/* The dead match has no more use for the decider. */
static bool fails(SkoroMonitor *monitor, Corner start, Weighing weighing, size_t signal)
{
    Metric *metric = &monitor->diagram.metric;
    metric_weigh(metric, monitor->signals, weighing, signal);
    SkoroVerdict verdict = decider_run_from(monitor->decider, start);
    metric_weigh(metric, monitor->signals, WEIGH_ALL, 0);
    return verdict == SKORO_VIOLATES || (verdict == SKORO_WAITING && monitor->is_finished);
}

/* Looks ever further back, until the signals together fail. */
static Corner find_fatal_stretch(SkoroMonitor *monitor, Corner start)
{
    const Diagram *diagram = &monitor->diagram;
    Corner oldest = corner_before(monitor, -INFINITY);
    double now = monitor_common_time(monitor);
    while (corner_rank(start) > corner_rank(oldest) && !fails(monitor, start, WEIGH_ALL, 0)) {
        double then =
            smaller(diagram_time(diagram, 0, start.at[0]), diagram_time(diagram, 1, start.at[1]));
        Corner earlier = corner_before(monitor, then - (now - then));
        start = corner_rank(earlier) < corner_rank(start) ? earlier : oldest;
    }
    return start;
}

/* One long step can carry the match far past the place where it died. */
static double last_step_from(const Diagram *diagram, double now)
{
    double from = now;
    for (const Curve *curve = diagram->curves; curve < diagram->curves + 2; curve++)
        from =
            smaller(from, curve_time(curve, curve_vertex_before(curve, nextafter(now, -INFINITY))));
    return nextafter(from, INFINITY);
}

static size_t find_culprit(SkoroMonitor *monitor)
{
    size_t signals = monitor->options.signal_count;
    double *gaps = monitor->scratch + (SCRATCH_ROWS - 1) * signals;
    double slack = monitor->diagram.metric.slack;
    double now = monitor_common_time(monitor);
    Corner start = corner_before(
        monitor, smaller(now - SLACKS_RETRIED * slack, last_step_from(&monitor->diagram, now)));
    size_t lone = find_lone_suspect(monitor, start, 0, gaps);
    if (lone != SIZE_MAX)
        return lone;
    double lag = lag_fit(&monitor->diagram, slack, monitor->scratch);
    lone = find_lone_suspect(monitor, start, lag, gaps);
    if (lone != SIZE_MAX)
        return lone;

    start = find_fatal_stretch(monitor, start);
    Suspects suspects = rank_suspects(monitor, start, lag, gaps);
    for (size_t k = 0; k < suspects.count; k++) {
        if (fails(monitor, start, WEIGH_ONLY, suspects.signals[k]))
            return suspects.signals[k];
    }
    for (size_t k = 0; k < suspects.count; k++) {
        if (!fails(monitor, start, WEIGH_ALL_BUT, suspects.signals[k]))
            return suspects.signals[k];
    }
    return suspects.signals[0];
}

/* Where the signal's sides differ most over the last slack or step, at equal times. */
static SkoroBlame find_widest_moment(SkoroMonitor *monitor, size_t signal)
{
    const Diagram *diagram = &monitor->diagram;
    double now = monitor_common_time(monitor), widest = -1;
    Corner start =
        corner_before(monitor, smaller(now - diagram->metric.slack, last_step_from(diagram, now)));
    SkoroBlame blame = {.signal = signal};
    for (SkoroSide side = 0; side < 2; side++) {
        const Curve *curve = &diagram->curves[side], *opposite = &diagram->curves[other_side(side)];
        Follower across = diagram_follower(diagram, other_side(side), monitor->scratch);
        for (Index vertex = start.at[side]; vertex < curve->end && curve_time(curve, vertex) <= now;
             vertex += monitor->stride) {
            CurvePoint point = diagram_point(diagram, side, vertex);
            point.time += monitor->delays[side];
            double then = point.time - monitor->delays[other_side(side)];
            if (then > curve_time(opposite, opposite->end - 1) && widest >= 0)
                break;
            double own = point.values[signal], other = follower_values_at(&across, then)[signal];
            if (fabs(own - other) <= widest)
                continue;
            widest = fabs(own - other);
            blame = side == SKORO_REFERENCE ? (SkoroBlame){signal, point.time, own, other}
                                            : (SkoroBlame){signal, point.time, other, own};
        }
    }
    return blame;
}

SkoroError skoro_monitor_blame(SkoroMonitor *monitor, SkoroBlame *blame)
{
    if (monitor->state != MATCH_DEAD)
        return SKORO_ERROR_ARGUMENT;
    *blame =
        find_widest_moment(monitor, monitor->options.signal_count > 1 ? find_culprit(monitor) : 0);

    const SkoroSignal *signal = &monitor->signals[blame->signal];
    blame->reference = scaling_undo(signal, blame->reference);
    blame->system = scaling_undo(signal, blame->system);
    if (signal->wrap > 0) {
        blame->reference -= signal->wrap * trunc(blame->reference / signal->wrap);
        blame->system -= signal->wrap * trunc(blame->system / signal->wrap);
    }
    return SKORO_OK;
}
