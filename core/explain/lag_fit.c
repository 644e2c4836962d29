#include "lag_fit.h"

enum { PROBES = LAG_FIT_ROWS - 1, COARSE_STEPS = 6, REFINEMENTS = 6, FIRST_SPAN_IN_RANGES = 6 };

/* The best lag's misfit must be below this fraction of the worst lag's, or the difference may be
 * noise. */
static const double CONVINCING = 0.85;

typedef struct {
    const Diagram *diagram;
    double times[PROBES];
    /* The system's vertex before each probe at any lag. From these, the processor can look several
     * probes up at once. */
    Index vertices[PROBES];
    double *reference; /* a row for each probe */
    double *system;    /* one row */
} LagFit;

/* Stops adding once the total is above `limit`. */
static double misfit(const LagFit *fit, double lag, double limit)
{
    const Diagram *diagram = fit->diagram;
    double total = 0;
    for (size_t k = 0; k < PROBES && total <= limit; k++) {
        CurveCursor system = {diagram, SKORO_SYSTEM, fit->vertices[k], fit->system};
        total +=
            metric_value_distance(&diagram->metric, fit->reference + k * diagram->metric.signals,
                                  curve_cursor_values_at(&system, fit->times[k] + lag));
    }
    return total;
}

static void spread_probes(LagFit *fit, double from, double until, double range)
{
    /* The probes are spaced unevenly, so that they do not alias with a periodic signal. */
    static const double GOLDEN_RATIO = 0.6180339887498949;
    const Diagram *diagram = fit->diagram;
    CurveCursor system = diagram_cursor(diagram, SKORO_SYSTEM, fit->system);
    for (size_t k = 0; k < PROBES; k++) {
        double fraction = ((double)k + fmod((double)k * GOLDEN_RATIO, 1)) / PROBES;
        fit->times[k] = from + fraction * (until - from);
        curve_cursor_values_at(&system, fit->times[k] - 1.001 * range);
        fit->vertices[k] = system.vertex;
        diagram_values_at(diagram, SKORO_REFERENCE, fit->times[k],
                          fit->reference + k * diagram->metric.signals);
    }
}

typedef struct {
    double lag, misfit, worst;
} LagCandidate;

static bool is_convincing(const LagCandidate *best)
{
    return best->misfit < CONVINCING * best->worst;
}

static void consider(const LagFit *fit, double lag, LagCandidate *best)
{
    /* A larger misfit would change neither the best lag nor whether it is convincing. */
    double total = misfit(fit, lag, is_convincing(best) ? best->misfit : best->misfit / CONVINCING);
    best->worst = larger(best->worst, total);
    if (total < best->misfit) {
        best->lag = lag;
        best->misfit = total;
    }
}

/* Searches a coarse grid and then refines. Returns false if no lag stands out at these probes. */
static bool search(const LagFit *fit, double range, double *lag)
{
    LagCandidate best = {0, INFINITY, 0};
    consider(fit, 0, &best);
    double step = range / COARSE_STEPS;
    for (int k = 1; k <= COARSE_STEPS; k++) {
        consider(fit, k * step, &best);
        consider(fit, -k * step, &best);
    }
    for (int k = 0; k < REFINEMENTS; k++) {
        step /= 2;
        double middle = best.lag;
        consider(fit, smaller(middle + step, range), &best);
        consider(fit, larger(middle - step, -range), &best);
    }
    *lag = best.lag;
    return is_convincing(&best);
}

/* Looks further and further back, until the signals move enough to show a lag. */
double lag_fit(const Diagram *diagram, double range, double *scratch)
{
    LagFit fit = {.diagram = diagram};
    fit.system = scratch;
    fit.reference = scratch + diagram->metric.signals;
    Interval overlap = diagram_overlap(diagram);
    range = smaller(range, (overlap.to - overlap.from) / 4);
    if (!(range > 0))
        return 0;
    double earliest = overlap.from + range, until = overlap.to - range;
    double span = FIRST_SPAN_IN_RANGES * range, lag = 0;
    for (bool has_more = true; has_more; span *= 4) {
        has_more = until - span > earliest;
        spread_probes(&fit, has_more ? until - span : earliest, until, range);
        if (search(&fit, range, &lag))
            return lag;
    }
    return 0;
}
