#include "traces.h"

typedef struct {
    Trace *trace, *holes;
    double shift;
    bool has_failed;
} Collector;

static void collect_row(void *context, double time, const double *values, bool follows_hole)
{
    Collector *collector = context;
    if (follows_hole && collector->trace->count > 0)
        collector->has_failed |=
            !trace_add(collector->holes, (double)collector->trace->count, values);
    collector->has_failed |= !trace_add(collector->trace, time + collector->shift, values);
}

static bool collect_side(CheckTraces *traces, const Comparison *comparison, size_t check,
                         size_t side)
{
    const Recording *recording = &comparison->recordings[side];
    const Trace *table = &recording->table;
    Collector collector = {&traces->snapshot.traces[side], &traces->holes[side],
                           recording->base.epoch - traces->snapshot.epoch, false};
    collector.trace->signals = traces->snapshot.config->names.count;
    collector.has_failed = !trace_reserve(collector.trace, table->count);
    Feed feed;
    feed_init(&feed, traces->snapshot.config, comparison->wirings[check].columns[side], SIZE_MAX,
              collect_row, &collector);
    feed_begin_run(&feed, recording->base.epoch);
    for (size_t row = 0; row < table->count && !collector.has_failed; row++) {
        if (row > 0 && stream_is_gap(&comparison->config.streams[side],
                                     table->times[row] - table->times[row - 1]))
            feed_break(&feed);
        collector.has_failed |=
            feed_add(&feed, table->times[row], trace_row(table, row)) == FEED_OVERRUN;
    }
    feed_break(&feed);
    feed_free(&feed);
    return !collector.has_failed;
}

bool traces_collect(CheckTraces *traces, const Comparison *comparison, size_t check,
                    Problem *problem)
{
    *traces = (CheckTraces){.snapshot = {.config = &comparison->config.checks.items[check],
                                         .epoch = comparison->recordings[0].base.epoch}};
    if (traces->snapshot.config->names.count == 0)
        return true;
    return (collect_side(traces, comparison, check, 0) &&
            collect_side(traces, comparison, check, 1)) ||
           FAIL(problem, "the recordings do not fit in memory; cut them, or pick --signals");
}

void traces_free(CheckTraces *traces)
{
    snapshot_free(&traces->snapshot);
    trace_free(&traces->holes[0]);
    trace_free(&traces->holes[1]);
}

static SkoroTrace stretch_of(const CheckTraces *traces, size_t side, size_t stretch)
{
    const Trace *trace = &traces->snapshot.traces[side], *holes = &traces->holes[side];
    size_t first = stretch > 0 ? (size_t)holes->times[stretch - 1] : 0;
    size_t end = stretch < holes->count ? (size_t)holes->times[stretch] : trace->count;
    return (SkoroTrace){trace->times + first, trace_row(trace, first), end - first};
}

SkoroBounds traces_least_threshold(const CheckTraces *traces, const SkoroOptions *options,
                                   const SkoroSearch *search)
{
    SkoroBounds worst = {NAN, NAN, NAN};
    if (traces->snapshot.traces[0].count == 0 || traces->snapshot.traces[1].count == 0)
        return worst;
    double slack = options->threshold * options->time_tolerance;
    for (size_t at[2] = {0, 0};
         at[0] <= traces->holes[0].count && at[1] <= traces->holes[1].count;) {
        SkoroTrace pair[2] = {stretch_of(traces, 0, at[0]), stretch_of(traces, 1, at[1])};
        double ends[2] = {pair[0].times[pair[0].count - 1], pair[1].times[pair[1].count - 1]};
        double overlap = fmin(ends[0], ends[1]) - fmax(pair[0].times[0], pair[1].times[0]);
        bool is_whole = traces->holes[0].count + traces->holes[1].count == 0;
        SkoroBounds bounds;
        if (overlap >= (is_whole ? -slack : slack) &&
            skoro_least_threshold(options, pair, search, &bounds) == SKORO_OK &&
            !(bounds.high <= worst.high))
            worst = bounds;
        at[ends[1] < ends[0]]++;
    }
    return worst;
}
