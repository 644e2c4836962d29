#include "run_distance.h"

#include "adapters/base/memory.h"
#include "edge_check.h"
#include "neighbourhood.h"
#include "polylines.h"

/* The search for the edges' threshold ends when the ratio of its bounds is at most this. */
static const double PRECISION = 1.008;

void run_rows_init(RunRows *rows, const CheckConfig *config)
{
    *rows = (RunRows){config, .span = ALL_TIME};
    row_log_init(&rows->logs[0], config);
    row_log_init(&rows->logs[1], config);
}

void run_rows_free(RunRows *rows)
{
    state_levels_destroy(rows->state_levels);
    for (SkoroSide side = 0; side < 2; side++) {
        row_log_free(&rows->logs[side]);
        variation_destroy(rows->variations[side]);
    }
    *rows = (RunRows){0};
}

typedef struct {
    const RunRows *rows;
    SkoroThresholdSearch search;
    SkoroThresholdBounds worst;
} Measurement;

static double max_lag_at(const Measurement *measurement, double threshold)
{
    return measurement->rows->config->time_tolerance *
           (measurement->search.has_fixed_max_lag ? 1 : threshold);
}

/* From this threshold on, the polylines end before their match has had to begin. Beside a gap or in
 * a window that is no violation, and the edge check judges their samples. */
static double threshold_of_waiting(const Measurement *measurement, const PolylinePair *pair)
{
    const CheckConfig *config = measurement->rows->config;
    const SkoroTrace *reference = &pair->traces[0], *system = &pair->traces[1];
    if (pair->is_alone)
        return INFINITY;
    double early = reference->times[reference->count - 1] - system->times[0],
           late = system->times[system->count - 1] - reference->times[0];
    double threshold = early > 0 && late > 0 ? fmin(early / check_config_early(config),
                                                    late / check_config_late(config))
                                             : 0;
    if (measurement->search.has_fixed_max_lag)
        return threshold <= 1 ? 0 : INFINITY;
    return threshold;
}

static void measure_polylines(Measurement *measurement, const PolylinePair *pair)
{
    /* No match can use rows that are further from the overlap than its largest shift. */
    static const double MAX_LAGS_IN_MARGIN = 4;
    double waiting = threshold_of_waiting(measurement, pair),
           threshold = fmax(pair->options.threshold, measurement->worst.high);
    if (waiting <= measurement->worst.high)
        return;
    measurement->search.sufficient = fmax(0, measurement->worst.high);
    SkoroThresholdBounds bounds;
    for (bool is_cut_close = true; is_cut_close; threshold = bounds.high) {
        double margin = MAX_LAGS_IN_MARGIN * max_lag_at(measurement, threshold);
        SkoroTrace near[2];
        for (SkoroSide side = 0; side < 2; side++)
            near[side] = trace_between(pair->traces[side], pair->options.signal_count,
                                       pair->overlap.from - margin, pair->overlap.until + margin);
        if (skoro_least_threshold(&pair->options, near, &measurement->search, &bounds) != SKORO_OK)
            return;
        is_cut_close =
            2 * max_lag_at(measurement, bounds.high) > margin &&
            near[0].count + near[1].count < pair->traces[0].count + pair->traces[1].count;
    }
    if (!(fmin(bounds.high, waiting) <= measurement->worst.high))
        measurement->worst = (SkoroThresholdBounds){
            fmin(bounds.low, waiting), fmin(bounds.high, waiting),
            span_clip(span_widened(pair->overlap, max_lag_at(measurement, threshold)),
                      bounds.hardest)};
}

static void measure_pair(void *context, const PolylinePair *pair)
{
    Measurement *measurement = context;
    const StateLevels *levels = measurement->rows->state_levels;
    size_t signals = pair->options.signal_count;
    PolylinePair own = *pair;
    double *values = NULL;
    for (size_t k = 0; k < signals; k++) {
        if (!state_levels_holds_states(levels, pair->first_signal + k))
            continue;
        size_t counts[2] = {pair->traces[0].count * signals, pair->traces[1].count * signals};
        if (!values) {
            values = allocate(counts[0] + counts[1], sizeof *values);
            own.traces[0].values =
                memcpy(values, pair->traces[0].values, counts[0] * sizeof *values);
            own.traces[1].values =
                memcpy(values + counts[0], pair->traces[1].values, counts[1] * sizeof *values);
        }
        state_levels_renumber(levels, pair->first_signal + k, values + k,
                              (counts[0] + counts[1]) / signals, signals);
    }
    measure_polylines(measurement, &own);
    free(values);
}

static Measurement measurement_of(const RunRows *rows, const SkoroThresholdSearch *search)
{
    Measurement measurement = {rows, *search, {NAN, NAN, NAN}};
    measurement.search.centre_lag = check_config_centre_lag(rows->config);
    return measurement;
}

SkoroThresholdBounds run_rows_distance_within(const RunRows *rows,
                                              const SkoroThresholdSearch *search, Span span)
{
    Measurement measurement = measurement_of(rows, search);
    polylines_visit_whole(
        &(PolylineSearch){rows->config, rows->logs, .visit = measure_pair, .context = &measurement},
        span);
    return measurement.worst;
}

/* The edge check at one threshold. */
typedef struct {
    EdgeLimits limits;
    Variation *const *variations;
    double shortfall, time; /* of the worst sample, in its signal's tolerance */
} EdgeTrial;

static void note_shortfall(void *context, const UnmatchedSample *sample, bool is_violation)
{
    EdgeTrial *trial = context;
    double shortfall =
        unmatched_shortfall(sample, trial->variations[!sample->side], &trial->limits) /
        trial->limits.config->signals[sample->signal].tolerance;
    /* A side that ends early makes a run incomplete at any threshold, so it has no say. */
    if ((is_violation || sample->place != UNMATCHED_OUTSIDE) && shortfall > trial->shortfall) {
        trial->shortfall = shortfall;
        trial->time = sample->time;
    }
}

/* The end of the runs' variation_growth_time, or -INFINITY if the logs begin after it. */
static double time_when_grown(const RunRows *rows)
{
    double start = -INFINITY;
    for (const RowLog *log = rows->logs; log < rows->logs + 2 && !rows->variations[0]; log++) {
        size_t row = 0;
        while (row < log->rows.count && !row_kind_is_wanted(log->kinds[row]))
            row++;
        start = row < log->rows.count ? fmax(start, log->rows.times[row]) : start;
    }
    return start + variation_growth_time(rows->config);
}

/* Returns by how much the threshold must rise at most for the edges to pass, and notes a failure in
 * the bounds. */
static double try_edges(Measurement *measurement, double threshold)
{
    const RunRows *rows = measurement->rows;
    Variation *variations[2];
    for (SkoroSide side = 0; side < 2; side++)
        variations[side] = rows->variations[side]
                               ? variation_copy(rows->variations[side], &rows->logs[side])
                               : variation_create(rows->config);
    EdgeTrial trial = {
        {rows->config, rows->state_levels, threshold, max_lag_at(measurement, threshold)},
        variations,
        0,
        NAN};
    EdgeCheck *check = edge_check_create(&(EdgeCheckSetup){
        trial.limits, rows->logs, variations, time_when_grown(rows), note_shortfall, &trial});
    edge_check_restart(check, rows->span.from + NEIGHBOURHOOD_REACH * trial.limits.max_lag);
    edge_check_advance(check, rows->span.until);
    edge_check_destroy(check);
    variation_destroy(variations[0]);
    variation_destroy(variations[1]);
    if (trial.shortfall > 0)
        measurement->worst = (SkoroThresholdBounds){threshold, measurement->worst.high, trial.time};
    return trial.shortfall;
}

static void measure_edges(Measurement *measurement)
{
    enum { MAX_RISES = 8 };
    SkoroThresholdBounds *bounds = &measurement->worst;
    double shortfall = try_edges(measurement, bounds->high);
    if (shortfall == 0)
        return;
    for (int rise = 0; rise < MAX_RISES && shortfall > 0 && isfinite(bounds->high + shortfall);
         rise++) {
        bounds->high = (bounds->high + shortfall) * (1 + 1e-9);
        shortfall = try_edges(measurement, bounds->high);
    }
    /* A larger shift seldom helps the worst sample, so the upper bound is usually the answer. */
    double guess = measurement->search.guess, next = bounds->high / PRECISION;
    while (bounds->high > PRECISION * fmax(bounds->low, 1e-9) * (1 + 1e-9)) {
        next = bounds->low < guess && guess < bounds->high ? guess : next;
        if (try_edges(measurement, next) == 0)
            bounds->high = next;
        next = sqrt(fmax(bounds->low, bounds->high / 1e4)) * sqrt(bounds->high);
    }
}

SkoroThresholdBounds run_rows_distance(const RunRows *rows, const SkoroThresholdSearch *search)
{
    const CheckConfig *config = rows->config;
    Measurement measurement = measurement_of(rows, search);
    PolylineSearch polylines = {
        config, rows->logs, {rows->pins[0], rows->pins[1]}, measure_pair, &measurement};
    bool has_memory = !rows->logs[0].has_failed && !rows->logs[1].has_failed &&
                      polylines_visit_whole(&polylines, ALL_TIME);
    for (Span piece = polylines_next_piece(config, rows->logs, -INFINITY);
         has_memory && isfinite(piece.from);
         piece = polylines_next_piece(config, rows->logs, piece.until))
        has_memory =
            polylines_visit_signals(&polylines, polylines_rows_of_piece(config, rows->logs, piece));
    if (!has_memory || isnan(measurement.worst.high))
        return (SkoroThresholdBounds){NAN, NAN, NAN};
    measure_edges(&measurement);
    return measurement.worst;
}

double distance_for_verdict(double distance, double min_distance, Verdict verdict, double threshold)
{
    if (isfinite(min_distance) && distance < min_distance)
        return skoro_bounds_round_up((SkoroThresholdBounds){.high = min_distance});
    if (verdict == VERDICT_CONFORMS && isfinite(distance) && distance > threshold)
        return threshold;
    if (verdict == VERDICT_VIOLATES && distance <= threshold)
        return skoro_bounds_round_up((SkoroThresholdBounds){.high = threshold * 1.001});
    return distance;
}
