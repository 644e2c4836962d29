#include "view.h"

#include "adapters/base/number.h"
#include "adapters/event.h"
#include "diagram.h"
#include "differences.h"
#include "monitor/check/signals/joiner.h"
#include "plot_number.h"
#include "skoro/analysis.h"
#include "thin.h"

enum {
    MAX_PLOTTED_SIGNALS = 16,
    POINTS_PER_VIEW = 6000, /* of each side, shared among the signals */
    MAX_POINTS_PER_SIGNAL = 2000,
    BAND_STEPS = 400,
};

/* The lag plot's range is at least a close-up's width divided by this. */
static const double LAG_RANGES_IN_WIDTH = 8;

json_t *view_history_entry(double time, double distance, double lag)
{
    return json_pack("[ooo]", plot_number(time, 1e-9), json_number_or_null(distance),
                     json_number_or_null(number_rounded(lag, 4)));
}

void view_unwrap_angles(Snapshot *snapshot)
{
    for (size_t k = 0; k < snapshot->config->names.count; k++) {
        const SkoroSignal *signal = &snapshot->config->signals[k];
        for (size_t side = 0; signal->wrap > 0 && side < 2 && snapshot->traces[side].count > 0;
             side++) {
            const Trace *trace = &snapshot->traces[side], *reference = &snapshot->traces[0];
            double previous = trace_between(trace_view(reference), reference->signals,
                                            trace->times[0], trace->times[0])
                                  .values[k];
            for (size_t row = 0; row < trace->count; row++)
                previous = trace_row(trace, row)[k] =
                    signal_blend(signal, previous, trace_row(trace, row)[k], 1);
        }
    }
}

typedef struct {
    const SkoroOptions *options;
    size_t signal;
    double time_resolution, value_resolution;
    double early, late, lag_range; /* in seconds, at the check's threshold */
} SignalPlot;

static json_t *points_json(const SignalPlot *plot, const Trace *thinned)
{
    json_t *points = json_array();
    for (size_t row = 0; row < thinned->count; row++) {
        json_array_append_new(points, plot_number(thinned->times[row], plot->time_resolution));
        json_array_append_new(points, plot_number(thinned->values[row], plot->value_resolution));
    }
    return points;
}

/* Returns the min and max of the reference within a span of time. */
static Span range_within(const SignalPlot *plot, const Trace *reference, Span times)
{
    SkoroTrace near = trace_between(trace_view(reference), 1, times.from, times.until);
    Span range = {INFINITY, -INFINITY};
    for (size_t row = 0; row < near.count; row++) {
        double value = near.values[row], time = near.times[row];
        size_t inner = time < times.from && row + 1 < near.count ? row + 1
                       : time > times.until && row > 0           ? row - 1
                                                                 : row;
        if (inner != row && plot->options->hold)
            value = near.values[inner < row ? inner : row];
        else if (inner != row)
            value += (near.values[inner] - value) *
                     (fmax(times.from, fmin(times.until, time)) - time) /
                     (near.times[inner] - time);
        range = (Span){fmin(range.from, value), fmax(range.until, value)};
    }
    return range;
}

/* The band is the reference, widened by the tolerances in value and in time. A system that leaves
 * it violates. Returns a flat list of time, low and high. */
static json_t *band_json(const SignalPlot *plot, const Trace *reference)
{
    const SkoroOptions *options = plot->options;
    const SkoroSignal *signal = &options->signals[plot->signal];
    json_t *band = json_array();
    double start = reference->count > 0 ? reference->times[0] : 0;
    double step =
        reference->count > 0 ? (reference->times[reference->count - 1] - start) / BAND_STEPS : 0;
    for (int k = 0; step > 0 && k <= BAND_STEPS; k++) {
        double time = start + k * step;
        Span range = range_within(
            plot, reference,
            (Span){time - fmax(plot->late, step / 2), time + fmax(plot->early, step / 2)});
        json_array_append_new(band, plot_number(time, plot->time_resolution));
        json_array_append_new(
            band, plot_number(skoro_signal_offset(signal, range.from, -options->threshold),
                              plot->value_resolution));
        json_array_append_new(
            band, plot_number(skoro_signal_offset(signal, range.until, options->threshold),
                              plot->value_resolution));
    }
    return band;
}

/* Returns pairs of a level and the name of its state, to label an axis. */
static json_t *states_json(const StateLevels *state_levels, size_t signal)
{
    enum { MAX_NAMED_STATES = 24 };
    json_t *states = json_array();
    for (int k = 1; k <= MAX_NAMED_STATES; k++) {
        double level = k * state_levels_step(state_levels, signal);
        Excerpt name = state_levels_name(state_levels, signal, level);
        if (name.text[0] != '\0')
            json_array_append_new(states, json_pack("[fs]", level, name.text));
    }
    return states;
}

static void put_differences(json_t *json, const Snapshot *snapshot, SignalPlot plot, size_t points)
{
    Trace differences = {.signals = 1}, lags = {.signals = 1}, thinned = {.signals = 1};
    differences_find(snapshot, plot.signal, plot.lag_range, &differences, &lags);
    SkoroOptions alone = {&plot.options->signals[plot.signal], .signal_count = 1};
    trace_thin(&thinned, trace_view(&differences), &alone, 0, points);
    json_object_set_new(json, "difference", points_json(&plot, &thinned));
    trace_thin(&thinned, trace_view(&lags), &alone, 0, points);
    plot.value_resolution = plot.lag_range * 1e-4;
    json_object_set_new(json, "lag", points_json(&plot, &thinned));
    trace_free(&differences);
    trace_free(&lags);
    trace_free(&thinned);
}

/* The values of one signal. It has some in partial rows too, which can hold a violation. */
typedef struct {
    const SignalPlot *plot;
    Trace trace;
    double previous;
} SignalValues;

static void add_value(void *context, double time, const double *row, RowKind kind)
{
    SignalValues *values = context;
    const SkoroSignal *signal = &values->plot->options->signals[values->plot->signal];
    double value = row[values->plot->signal];
    if (!row_kind_is_wanted(kind) || isnan(value))
        return;
    if (kind == ROW_PARTIAL && signal->wrap > 0 && !isnan(values->previous))
        value = signal_blend(signal, values->previous, value, 1);
    values->previous = value;
    trace_add(&values->trace, time, &value);
}

static void thin_signal(Trace *thinned, const Snapshot *snapshot, SkoroSide side,
                        const SignalPlot *plot, size_t points)
{
    const Trace *whole = &snapshot->traces[side];
    SignalValues values = {
        plot, {.signals = 1}, whole->count > 0 ? trace_row(whole, 0)[plot->signal] : NAN};
    snapshot_visit_rows(snapshot, side, add_value, &values);
    SkoroOptions alone = {&plot->options->signals[plot->signal], .signal_count = 1};
    trace_thin(thinned, trace_view(&values.trace), &alone, 0, points);
    trace_free(&values.trace);
}

static json_t *signal_json(const Snapshot *snapshot, SignalPlot plot, size_t points)
{
    double tolerance = plot.options->signals[plot.signal].tolerance;
    plot.value_resolution = tolerance / 1000;
    json_t *json = json_pack("{ss so}", "name", snapshot->config->names.items[plot.signal],
                             "tolerance", json_number_or_null(number_rounded(tolerance, 6)));
    if (state_levels_holds_states(snapshot->state_levels, plot.signal))
        json_object_set_new(json, "states", states_json(snapshot->state_levels, plot.signal));
    Trace thinned = {.signals = 1};
    for (SkoroSide side = 0; side < 2; side++) {
        thin_signal(&thinned, snapshot, side, &plot, points);
        json_object_set_new(json, STREAM_NAMES[side], points_json(&plot, &thinned));
        if (side == SKORO_REFERENCE)
            json_object_set_new(json, "band", band_json(&plot, &thinned));
    }
    trace_free(&thinned);
    if (plot.options->signals[plot.signal].relative > 0)
        json_put_number(json, "relative", plot.options->signals[plot.signal].relative);
    put_differences(json, snapshot, plot, points);
    return json;
}

static void put_uncompared(json_t *view, const Snapshot *snapshot, double resolution)
{
    json_t *uncompared = json_array(), *breaks = json_object();
    for (size_t k = 0; k < snapshot->uncompared.count; k++) {
        UncomparedSpan item = snapshot->uncompared.items[k];
        json_array_append_new(
            uncompared, json_pack("{so so ss}", "from", plot_number(item.span.from, resolution),
                                  "until", plot_number(item.span.until, resolution), "part",
                                  item.is_lost ? "lost" : "excluded"));
    }
    for (size_t side = 0; side < 2; side++) {
        const Trace *side_breaks = &snapshot->breaks[side];
        json_t *times = json_array();
        for (size_t k = 0; k < side_breaks->count;
             k += 1 + side_breaks->count / MAX_POINTS_PER_SIGNAL)
            json_array_append_new(times, plot_number(side_breaks->times[k], resolution));
        json_object_set_new(breaks, STREAM_NAMES[side], times);
    }
    json_object_set_new(view, "uncompared", uncompared);
    json_object_set_new(view, "breaks", breaks);
}

static json_t *number_json(double number)
{
    return json_number_or_null(number_rounded(number, 9));
}

json_t *view_json(const Snapshot *snapshot, ViewFocus focus)
{
    const CheckConfig *config = snapshot->config;
    SkoroOptions options = check_config_options(config);
    size_t count =
        options.signal_count < MAX_PLOTTED_SIGNALS ? options.signal_count : MAX_PLOTTED_SIGNALS;
    size_t points =
        (size_t)fmin(MAX_POINTS_PER_SIGNAL, fmax(BAND_STEPS, POINTS_PER_VIEW / (double)count));
    size_t first = focus.signal ? names_find(&config->names, text_of(focus.signal)) : NO_NAME;
    first = first == NO_NAME ? 0 : first;

    double width = snapshot_close_up_width(snapshot);
    SignalPlot plot = {.options = &options,
                       .time_resolution = width * 1e-5,
                       .early = config->threshold * check_config_early(config),
                       .late = config->threshold * check_config_late(config),
                       .lag_range = fmax(lag_range(config), width / LAG_RANGES_IN_WIDTH)};
    if (focus.diagnosis.kind == FAULT_LATE || focus.diagnosis.kind == FAULT_EARLY)
        plot.lag_range = fmax(plot.lag_range, 1.5 * focus.diagnosis.amount);
    json_t *signals = json_array();
    for (size_t k = 0; k < count; k++) {
        plot.signal = k == 0 ? first : k <= first ? k - 1 : k;
        json_array_append_new(signals, signal_json(snapshot, plot, points));
    }
    json_t *view = json_pack(
        "{so so so so so sb so sI so}", "epoch", json_number_or_null(snapshot->epoch), "threshold",
        number_json(config->threshold), "slack", number_json(check_config_max_lag(config)), "early",
        number_json(plot.early), "late", number_json(plot.late), "hold", config->hold, "signals",
        signals, "signal_count", (json_int_t)options.signal_count, "diagram",
        diagram_json(snapshot, options, focus.time));
    put_uncompared(view, snapshot, plot.time_resolution);
    return view;
}
