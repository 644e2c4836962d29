#include "view.h"

#include "adapters/base/memory.h"
#include "adapters/base/number.h"
#include "adapters/event.h"
#include "monitor/check/joiner.h"
#include "skoro/analysis.h"
#include "thin.h"

enum {
    MOST_PLOTTED_SIGNALS = 16,
    POINTS_PER_VIEW = 6000, /* of each side, shared among the signals */
    MOST_POINTS_PER_SIGNAL = 2000,
    BAND_STEPS = 400,

    DIAGRAM_SAMPLES = 2400,
    DIAGRAM_COLUMNS = 360,
    DIAGRAM_ROWS = 61,
    PATH_POINTS = 600,
};

static const double DIAGRAM_MARGIN = 1.2;

/* Digits finer than a plot can show would only make it heavier. */
static json_t *rounded(double number, double resolution)
{
    double digits = ceil(log10(fabs(number) / resolution));
    if (!(digits > 0))
        return json_number_or_null(resolution > 0 || isnan(number) ? 0 * number : number);
    return json_number_or_null(number_rounded(number, (int)fmin(digits, DBL_DIG)));
}

json_t *view_history_entry(double time, double distance, double lag)
{
    return json_pack("[ooo]", rounded(time, 1e-9), json_number_or_null(distance),
                     json_number_or_null(number_rounded(lag, 4)));
}

double view_width(const Snapshot *snapshot)
{
    double period = 0;
    for (const Trace *trace = snapshot->traces; trace < snapshot->traces + 2; trace++) {
        if (trace->count > 1)
            period = fmax(period, (trace->times[trace->count - 1] - trace->times[0]) /
                                      (double)(trace->count - 1));
    }
    return close_look_width(snapshot->config, period);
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
} Plot;

static json_t *points_json(const Plot *plot, const Trace *thinned)
{
    json_t *points = json_array();
    for (size_t row = 0; row < thinned->count; row++) {
        json_array_append_new(points, rounded(thinned->times[row], plot->time_resolution));
        json_array_append_new(points, rounded(thinned->values[row], plot->value_resolution));
    }
    return points;
}

/* The least and the most that the reference is within a span of time. */
static Span range_within(const Plot *plot, const Trace *reference, Span times)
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

/* The reference, widened by the slack in value and in time. What leaves it violates. */
static json_t *band_json(const Plot *plot, const Trace *reference)
{
    const SkoroOptions *options = plot->options;
    const SkoroSignal *signal = &options->signals[plot->signal];
    json_t *band = json_array();
    double start = reference->count > 0 ? reference->times[0] : 0;
    double step =
        reference->count > 0 ? (reference->times[reference->count - 1] - start) / BAND_STEPS : 0;
    double reach = fmax(options->threshold * options->time_tolerance, step / 2);
    for (int k = 0; step > 0 && k <= BAND_STEPS; k++) {
        double time = start + k * step;
        Span range = range_within(plot, reference, (Span){time - reach, time + reach});
        json_array_append_new(band, rounded(time, plot->time_resolution));
        json_array_append_new(band,
                              rounded(skoro_signal_offset(signal, range.from, -options->threshold),
                                      plot->value_resolution));
        json_array_append_new(band,
                              rounded(skoro_signal_offset(signal, range.until, options->threshold),
                                      plot->value_resolution));
    }
    return band;
}

/* Pairs of a level and its state. */
static json_t *states_json(const Codebook *book, size_t signal)
{
    enum { MOST_NAMED = 24 };
    json_t *states = json_array();
    for (int k = 1; k <= MOST_NAMED; k++) {
        double level = k * codebook_step(book, signal);
        Excerpt name = codebook_name(book, signal, level);
        if (name.text[0] != '\0')
            json_array_append_new(states, json_pack("[fs]", level, name.text));
    }
    return states;
}

static json_t *signal_json(const Snapshot *snapshot, Plot plot, size_t points)
{
    double tolerance = plot.options->signals[plot.signal].tolerance;
    plot.value_resolution = tolerance / 1000;
    json_t *json = json_pack("{ss so}", "name", snapshot->config->names.items[plot.signal],
                             "tolerance", json_number_or_null(number_rounded(tolerance, 6)));
    if (codebook_holds_states(snapshot->book, plot.signal))
        json_object_set_new(json, "states", states_json(snapshot->book, plot.signal));
    Trace thinned = {.signals = 1};
    for (size_t side = 0; side < 2; side++) {
        trace_thin(&thinned, trace_view(&snapshot->traces[side]), plot.options, plot.signal,
                   points);
        json_object_set_new(json, STREAM_NAMES[side], points_json(&plot, &thinned));
        if (side == SKORO_REFERENCE)
            json_object_set_new(json, "band", band_json(&plot, &thinned));
    }
    trace_free(&thinned);
    return json;
}

static json_t *picture_json(const SkoroPicture *picture, bool is_thinned)
{
    double resolution = (picture->until - picture->from) * 1e-5;
    json_t *rows = json_array(), *path = json_array();
    for (size_t row = 0; row < picture->rows; row++) {
        char text[DIAGRAM_COLUMNS];
        for (size_t column = 0; column < picture->columns; column++)
            text[column] = picture->is_free[row * picture->columns + column] ? '1' : '0';
        json_array_append_new(rows, json_stringn(text, picture->columns));
    }
    size_t stride = 1 + picture->path_count / PATH_POINTS;
    for (size_t k = (picture->path_count + stride - 1) % stride; k < picture->path_count;
         k += stride) {
        json_array_append_new(path, rounded(picture->path[2 * k], resolution));
        json_array_append_new(path, rounded(picture->path[2 * k + 1], picture->lag_range * 1e-4));
    }
    return json_pack("{so so so so so sb sb}", "from", rounded(picture->from, resolution), "until",
                     rounded(picture->until, resolution), "lag_range",
                     rounded(picture->lag_range, picture->lag_range * 1e-6), "free", rows, "path",
                     path, "dies", picture->dies, "thinned", is_thinned);
}

static json_t *diagram_json(const Snapshot *snapshot, SkoroOptions options, double focus)
{
    Span span = snapshot_common_span(snapshot);
    double width = view_width(snapshot), slack = check_config_slack(snapshot->config);
    SkoroPicture picture = {.columns = DIAGRAM_COLUMNS,
                            .rows = DIAGRAM_ROWS,
                            .lag_range = DIAGRAM_MARGIN * slack,
                            .lag =
                                snapshot->config->threshold * check_config_lean(snapshot->config)};
    picture.until =
        fmin(span.until, fmax(span.from + width, isnan(focus) ? INFINITY : focus + width / 4));
    picture.from = fmax(span.from, picture.until - width);
    if (!(span.from < span.until && slack > 0))
        return json_null();

    Trace thinned[2] = {{.signals = options.signal_count}, {.signals = options.signal_count}};
    SkoroTrace parts[2];
    bool is_thinned = false;
    for (size_t side = 0; side < 2; side++) {
        double margin = side == SKORO_SYSTEM ? slack : 0;
        SkoroTrace part = trace_between(trace_view(&snapshot->traces[side]), options.signal_count,
                                        picture.from - margin, picture.until + margin);
        trace_thin(&thinned[side], part, &options, 0, DIAGRAM_SAMPLES);
        parts[side] = trace_view(&thinned[side]);
        is_thinned |= thinned[side].count < part.count;
    }
    options.window = is_thinned ? SKORO_WINDOW_AUTO : options.window;
    picture.is_free = allocate(picture.columns * picture.rows, sizeof *picture.is_free);
    json_t *json = skoro_draw_picture(&options, parts, &picture) == SKORO_OK
                       ? picture_json(&picture, is_thinned)
                       : json_null();
    free(picture.is_free);
    free(picture.path);
    trace_free(&thinned[0]);
    trace_free(&thinned[1]);
    return json;
}

json_t *view_json(const Snapshot *snapshot, double focus, const char *first_signal)
{
    const CheckConfig *config = snapshot->config;
    SkoroOptions options = check_config_options(config);
    size_t count =
        options.signal_count < MOST_PLOTTED_SIGNALS ? options.signal_count : MOST_PLOTTED_SIGNALS;
    size_t points =
        (size_t)fmin(MOST_POINTS_PER_SIGNAL, fmax(BAND_STEPS, POINTS_PER_VIEW / (double)count));
    size_t first = first_signal ? names_find(&config->names, text_of(first_signal)) : NO_NAME;
    first = first == NO_NAME ? 0 : first;

    Plot plot = {.options = &options, .time_resolution = view_width(snapshot) * 1e-5};
    json_t *signals = json_array();
    for (size_t k = 0; k < count; k++) {
        plot.signal = k == 0 ? first : k <= first ? k - 1 : k;
        json_array_append_new(signals, signal_json(snapshot, plot, points));
    }
    return json_pack("{so so so sb so sI so}", "epoch", json_number_or_null(snapshot->epoch),
                     "threshold", json_number_or_null(number_rounded(config->threshold, 9)),
                     "slack", json_number_or_null(number_rounded(check_config_slack(config), 9)),
                     "hold", config->hold, "signals", signals, "signal_count",
                     (json_int_t)options.signal_count, "diagram",
                     diagram_json(snapshot, options, focus));
}
