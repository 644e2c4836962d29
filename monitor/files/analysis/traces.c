#include "traces.h"

#include "monitor/check/signals/resampler.h"
#include "monitor/timeline/timeline.h"

typedef struct {
    Trace *trace, *gaps, *breaks;
    Resampler *rows;
    double shift;
    bool follows_gap, has_failed;
} Collector;

static void collect_row(void *context, double time, const double *values)
{
    Collector *collector = context;
    const Trace *trace = collector->trace;
    if (values && collector->follows_gap && trace->count > 0)
        collector->has_failed |=
            !trace_add(collector->gaps, (double)trace->count, values) ||
            !trace_add(collector->breaks, trace->times[trace->count - 1], values);
    collector->follows_gap = !values;
    if (values)
        collector->has_failed |= !trace_add(collector->trace, time + collector->shift, values);
}

static void ignore_exclusion(void *context, Span span)
{
    (void)context;
    (void)span;
}

static void take_gap(void *context, const Gap *gap)
{
    resampler_cut(((Collector *)context)->rows, gap);
}

static void take_point(void *context, const Point *point)
{
    Collector *collector = context;
    collector->has_failed |= !resampler_add(collector->rows, point);
}

static bool collect_side(CheckTraces *traces, const Comparison *comparison, const BoundCheck *bound,
                         size_t side, size_t run)
{
    const Recording *recording = comparison_recording(comparison, side);
    const CheckConfig *config = bound->config;
    SkoroTrace table = recording_rows(recording, run);
    double epoch = recording_epoch(recording, run);
    Collector collector = {&traces->snapshot.traces[side], &traces->gaps[side],
                           &traces->snapshot.breaks[side], .shift = epoch - traces->snapshot.epoch};
    collector.trace->signals = config->names.count;
    collector.has_failed = !trace_reserve(collector.trace, table.count);
    collector.rows = resampler_create(
        &(ResamplerSetup){config, &bound->inputs[side], traces->snapshot.state_levels, SIZE_MAX,
                          collect_row, ignore_exclusion, .context = &collector, .side = side});
    Timeline *timeline = timeline_create(&(TimelineSetup){
        .config = &comparison_config(comparison)->streams[side],
        .signals = recording_width(recording),
        .listener = {.gap = take_gap, .point = take_point, .context = &collector}});
    resampler_begin_run(collector.rows, epoch, table.times[0], false);
    bool has_origin =
        recording_block(recording)->runs[run - 1].start.trigger_result == TRIGGER_FOUND;
    for (size_t row = 0; has_origin && row < table.count && !collector.has_failed; row++)
        timeline_add(timeline, table.times[row], table.values + row * recording_width(recording));
    resampler_flush(collector.rows);
    timeline_destroy(timeline);
    resampler_destroy(collector.rows);
    return !collector.has_failed;
}

/* The rows come from `bound`, whose bounds and conditions may differ from those of `check`. */
static bool collect(CheckTraces *traces, const Comparison *comparison, const CheckConfig *check,
                    const BoundCheck *bound, RunNumbers runs, Problem *problem)
{
    *traces = (CheckTraces){
        .snapshot = {.config = check,
                     .epoch = recording_epoch(comparison_recording(comparison, 0), runs.sides[0])}};
    if (check->names.count == 0)
        return true;
    traces->snapshot.state_levels = state_levels_create(check);
    return (collect_side(traces, comparison, bound, 0, runs.sides[0]) &&
            collect_side(traces, comparison, bound, 1, runs.sides[1])) ||
           FAIL(problem, "the recordings do not fit in memory; cut them, or pick --signals");
}

bool traces_collect(CheckTraces *traces, const Comparison *comparison, const BoundCheck *bound,
                    RunNumbers runs, Problem *problem)
{
    return collect(traces, comparison, bound->config, bound, runs, problem);
}

bool traces_collect_uncut(CheckTraces *traces, const Comparison *comparison,
                          const BoundCheck *bound, RunNumbers runs, Problem *problem)
{
    CheckConfig config = *bound->config;
    config.from = config.until = NAN;
    BoundCheck uncut = *bound;
    uncut.config = &config;
    uncut.inputs[0].count = uncut.inputs[1].count = config.names.count;
    return collect(traces, comparison, bound->config, &uncut, runs, problem);
}

void traces_free(CheckTraces *traces)
{
    snapshot_free(&traces->snapshot);
    trace_free(&traces->gaps[0]);
    trace_free(&traces->gaps[1]);
}

static SkoroTrace span_between_gaps(const CheckTraces *traces, size_t side, size_t index)
{
    const Trace *trace = &traces->snapshot.traces[side], *gaps = &traces->gaps[side];
    size_t first = index > 0 ? (size_t)gaps->times[index - 1] : 0;
    size_t end = index < gaps->count ? (size_t)gaps->times[index] : trace->count;
    return (SkoroTrace){trace->times + first, trace_row(trace, first), end - first};
}

static Span span_of(SkoroTrace trace)
{
    return (Span){trace.times[0], trace.times[trace.count - 1]};
}

/* Trims a trace to the neighbourhood of the overlap, since no match can use samples far from
 * it. */
static SkoroTrace near_part(SkoroTrace trace, size_t signals, Span overlap, double max_lag,
                            Span within)
{
    enum { NEAR_IN_MAX_LAGS = 1000 };
    double margin = fmax(overlap.until - overlap.from, NEAR_IN_MAX_LAGS * max_lag);
    return trace_between(trace, signals, fmax(within.from, overlap.from - margin),
                         fmin(within.until, overlap.until + margin));
}

SkoroThresholdBounds traces_least_threshold(const CheckTraces *traces, const SkoroOptions *options,
                                            const SkoroThresholdSearch *search, Span within)
{
    SkoroThresholdBounds worst = {NAN, NAN, NAN};
    if (traces->snapshot.traces[0].count == 0 || traces->snapshot.traces[1].count == 0)
        return worst;
    double max_lag = options->threshold * (options->time_tolerance + fabs(search->centre_lag));
    /* Beside a gap, the checks do not compare an overlap shorter than the time tolerance. They do
     * compare one that a condition has cut short. */
    double min_overlap = traces->gaps[0].count + traces->gaps[1].count == 0    ? -max_lag
                         : check_config_has_condition(traces->snapshot.config) ? 0
                                                                               : max_lag;
    for (size_t at[2] = {0, 0}; at[0] <= traces->gaps[0].count && at[1] <= traces->gaps[1].count;) {
        SkoroTrace pair[2] = {span_between_gaps(traces, 0, at[0]),
                              span_between_gaps(traces, 1, at[1])};
        Span spans[2] = {span_of(pair[0]), span_of(pair[1])};
        Span overlap = {fmax(spans[0].from, spans[1].from), fmin(spans[0].until, spans[1].until)};
        at[spans[1].until < spans[0].until]++;
        if (overlap.until - overlap.from < min_overlap || overlap.until < within.from ||
            overlap.from > within.until)
            continue;
        for (size_t side = 0; side < 2; side++)
            pair[side] = near_part(pair[side], options->signal_count, overlap, max_lag, within);
        SkoroThresholdBounds bounds;
        if (skoro_least_threshold(options, pair, search, &bounds) == SKORO_OK &&
            !(bounds.high <= worst.high))
            worst = bounds;
    }
    return worst;
}
