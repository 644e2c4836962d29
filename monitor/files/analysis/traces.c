#include "traces.h"

#include "monitor/check/signals/resampler.h"
#include "monitor/check/storage/time_merge.h"
#include "monitor/timeline/timeline.h"

/* Collects one side's rows, into a log or else into a snapshot. */
typedef struct {
    const Comparison *comparison;
    const BoundCheck *bound;
    StateLevels *state_levels;
    RunNumbers runs;
    SkoroSide side;
    RowLog *log;
    Snapshot *snapshot;

    Resampler *resampler;
    double shift;
    bool follows_gap, has_failed;
} Collector;

static void collect_in_log(void *context, double time, const double *values, RowKind kind)
{
    const Collector *collector = context;
    if (kind == ROW_UNWANTED)
        row_log_break(collector->log);
    else
        row_log_add(collector->log, time + collector->shift, values, kind);
}

static void collect_in_trace(void *context, double time, const double *values, RowKind kind)
{
    Collector *collector = context;
    Snapshot *snapshot = collector->snapshot;
    Trace *trace = &snapshot->traces[collector->side];
    if (kind == ROW_WHOLE && collector->follows_gap && trace->count > 0)
        collector->has_failed |=
            !trace_add(&snapshot->breaks[collector->side], trace->times[trace->count - 1], values);
    collector->follows_gap = kind != ROW_WHOLE;
    if (kind == ROW_WHOLE)
        collector->has_failed |= !trace_add(trace, time + collector->shift, values);
    else if (kind == ROW_PARTIAL)
        snapshot_add_aside(snapshot, collector->side, time + collector->shift, values, kind);
}

static void ignore_exclusion(void *context, Span span)
{
    (void)context;
    (void)span;
}

static void take_gap(void *context, const Gap *gap)
{
    resampler_cut(((Collector *)context)->resampler, gap);
}

static void take_point(void *context, const Point *point)
{
    Collector *collector = context;
    collector->has_failed |= !resampler_add(collector->resampler, point);
}

static void take_lead_in(void *context, const Point *point)
{
    resampler_add_lead_in(((Collector *)context)->resampler, point);
}

/* Collects the first rows that need no work but the choice of columns. Returns their number. */
static size_t collect_block(Collector *collector, Timeline *timeline, SkoroTrace table,
                            size_t width)
{
    double values[MAX_BLOCK_VALUES];
    size_t signals = collector->bound->config->names.count, count = block_capacity(signals);
    count = timeline_count_unbroken(timeline, table.times, table.values,
                                    count < table.count ? count : table.count);
    count = resampler_count_passing(collector->resampler,
                                    &(PointBlock){table.times, table.values, .width = width}, count,
                                    values);
    if (count == 0)
        return 0;
    double last = table.times[count - 1];
    timeline_pass(timeline, last, count);
    resampler_pass(collector->resampler, (SkoroTrace){table.times, values, count},
                   (Watermark){last, last});
    for (size_t row = 0; row < count; row++)
        (collector->log ? collect_in_log : collect_in_trace)(collector, table.times[row],
                                                             values + row * signals, ROW_WHOLE);
    return count;
}

static void play_run(Collector *collector, const Recording *recording, size_t run)
{
    size_t width = recording_width(recording);
    SkoroTrace table = recording_rows(recording, run), lead_in = recording_lead_in(recording, run);
    Timeline *timeline = timeline_create(&(TimelineSetup){
        .config = &comparison_config(collector->comparison)->streams[collector->side],
        .signals = width,
        .on_change = comparison_on_change(collector->comparison, collector->side),
        .listener = {
            .gap = take_gap, .point = take_point, .context = collector, .lead_in = take_lead_in}});
    resampler_begin_run(collector->resampler, recording_epoch(recording, run), table.times[0],
                        false);
    for (size_t row = 0; row < lead_in.count; row++)
        timeline_add_lead_in(timeline, lead_in.times[row], lead_in.values + row * width);
    while (table.count > 0 && !collector->has_failed) {
        size_t count = collect_block(collector, timeline, table, width);
        if (count == 0)
            timeline_add(timeline, table.times[0], table.values);
        trace_skip(&table, count + (count == 0), width);
    }
    resampler_flush(collector->resampler, NULL);
    timeline_destroy(timeline);
}

static double epoch_of(const Comparison *comparison, RunNumbers runs, SkoroSide side)
{
    return recording_epoch(comparison_recording(comparison, side), runs.sides[side]);
}

static bool collect_side(Collector *collector, Problem *problem)
{
    const Comparison *comparison = collector->comparison;
    SkoroSide side = collector->side;
    const Recording *recording = comparison_recording(comparison, side);
    size_t run = collector->runs.sides[side], rows = recording_rows(recording, run).count;
    /* With a `max_gap` that allows any step, the resampler finds no dropouts. */
    StreamConfig stream = comparison_config(comparison)->streams[side];
    stream.max_gap = collector->log ? stream.max_gap : INFINITY;
    collector->shift = epoch_of(comparison, collector->runs, side) -
                       epoch_of(comparison, collector->runs, SKORO_REFERENCE);
    collector->has_failed =
        !(collector->log ? row_log_reserve(collector->log, rows)
                         : trace_reserve(&collector->snapshot->traces[side], rows));
    collector->resampler = resampler_create(&(ResamplerSetup){
        collector->bound->config, &collector->bound->inputs[side], collector->state_levels, &stream,
        side, SIZE_MAX, collector->log ? collect_in_log : collect_in_trace, ignore_exclusion,
        .context = collector});
    if (recording_block(recording)->runs[run - 1].start.trigger_result == TRIGGER_FOUND)
        play_run(collector, recording, run);
    resampler_destroy(collector->resampler);
    return !(collector->has_failed || (collector->log && collector->log->has_failed)) ||
           FAIL(problem, "the recordings do not fit in memory; cut them, or pick --signals");
}

bool traces_collect_rows(RunRows *rows, const Comparison *comparison, const BoundCheck *bound,
                         RunNumbers runs, Problem *problem)
{
    run_rows_init(rows, bound->config);
    rows->state_levels = state_levels_create(bound->config);
    bool is_collected = true;
    for (SkoroSide side = 0; side < 2 && is_collected && bound->config->names.count > 0; side++)
        is_collected = collect_side(&(Collector){comparison, bound, rows->state_levels, runs, side,
                                                 .log = &rows->logs[side]},
                                    problem);
    return is_collected;
}

/* The rows come from `bound`, whose bounds and conditions may differ from those of `check`. */
static bool collect(Snapshot *snapshot, const Comparison *comparison, const CheckConfig *check,
                    const BoundCheck *bound, RunNumbers runs, Problem *problem)
{
    *snapshot = (Snapshot){.config = check,
                           .epoch = epoch_of(comparison, runs, SKORO_REFERENCE),
                           .state_levels = state_levels_create(check)};
    bool is_collected = true;
    for (SkoroSide side = 0; side < 2 && is_collected && check->names.count > 0; side++) {
        snapshot->traces[side].signals = check->names.count;
        is_collected = collect_side(&(Collector){comparison, bound, snapshot->state_levels, runs,
                                                 side, .snapshot = snapshot},
                                    problem);
    }
    snapshot_compact_levels(snapshot);
    return is_collected;
}

bool traces_collect(Snapshot *snapshot, const Comparison *comparison, const BoundCheck *bound,
                    RunNumbers runs, Problem *problem)
{
    return collect(snapshot, comparison, bound->config, bound, runs, problem);
}

bool traces_collect_uncut(Snapshot *snapshot, const Comparison *comparison, const BoundCheck *bound,
                          RunNumbers runs, Problem *problem)
{
    CheckConfig config = *bound->config;
    config.from = config.until = NAN;
    BoundCheck uncut = *bound;
    uncut.config = &config;
    uncut.inputs[0].count = uncut.inputs[1].count = config.names.count;
    return collect(snapshot, comparison, bound->config, &uncut, runs, problem);
}
