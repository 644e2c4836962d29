#include "diagram.h"

#include "adapters/base/memory.h"
#include "plot_number.h"
#include "skoro/analysis.h"
#include "thin.h"

enum {
    DIAGRAM_SAMPLES = 2400, /* of each side, after thinning */
    DIAGRAM_COLUMNS = 360,
    DIAGRAM_ROWS = 61,
    PATH_POINTS = 600,
};

/* The diagram's lags reach this factor beyond `max_lag`. */
static const double DIAGRAM_MARGIN = 1.2;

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
        json_array_append_new(path, plot_number(picture->path[2 * k], resolution));
        json_array_append_new(path,
                              plot_number(picture->path[2 * k + 1], picture->lag_range * 1e-4));
    }
    return json_pack("{so so so so so sb sb}", "from", plot_number(picture->from, resolution),
                     "until", plot_number(picture->until, resolution), "lag_range",
                     plot_number(picture->lag_range, picture->lag_range * 1e-6), "free", rows,
                     "path", path, "dies", picture->ends_in_violation, "thinned", is_thinned);
}

/* Returns the last compared span that begins by `time`, or the last of all if `time` is NaN. */
static Span compared_span_at(const Snapshot *snapshot, double time)
{
    Span common = snapshot_common_span(snapshot), found = {NAN, NAN};
    const UncomparedSpans *uncompared = &snapshot->uncompared;
    for (size_t k = 0; k <= uncompared->count; k++) {
        Span span = {k > 0 ? span_clip(common, uncompared->items[k - 1].span.until) : common.from,
                     k < uncompared->count ? span_clip(common, uncompared->items[k].span.from)
                                           : common.until};
        found = span.from < span.until && !(span.from > time) ? span : found;
    }
    return found;
}

json_t *diagram_json(const Snapshot *snapshot, SkoroOptions options, double focus)
{
    Span span = compared_span_at(snapshot, focus);
    double width = snapshot_close_up_width(snapshot),
           max_lag = check_config_max_lag(snapshot->config);
    SkoroPicture picture = {.columns = DIAGRAM_COLUMNS,
                            .rows = DIAGRAM_ROWS,
                            .lag_range = DIAGRAM_MARGIN * max_lag,
                            .lag = snapshot->config->threshold *
                                   check_config_centre_lag(snapshot->config)};
    picture.until =
        fmin(span.until, fmax(span.from + width, isnan(focus) ? INFINITY : focus + width / 4));
    picture.from = fmax(span.from, picture.until - width);
    if (!(span.from < span.until && max_lag > 0))
        return json_null();

    Trace thinned[2] = {{.signals = options.signal_count}, {.signals = options.signal_count}};
    SkoroTrace traces[2];
    bool is_thinned = false;
    for (size_t side = 0; side < 2; side++) {
        double margin = side == SKORO_SYSTEM ? max_lag : 0;
        SkoroTrace part = trace_between(trace_view(&snapshot->traces[side]), options.signal_count,
                                        picture.from - margin, picture.until + margin);
        trace_thin(&thinned[side], part, &options, 0, DIAGRAM_SAMPLES);
        traces[side] = trace_view(&thinned[side]);
        is_thinned |= thinned[side].count < part.count;
    }
    options.window = is_thinned ? SKORO_WINDOW_AUTO : options.window;
    picture.is_free = allocate(picture.columns * picture.rows, sizeof *picture.is_free);
    json_t *json = skoro_draw_picture(&options, traces, &picture) == SKORO_OK
                       ? picture_json(&picture, is_thinned)
                       : json_null();
    free(picture.is_free);
    free(picture.path);
    trace_free(&thinned[0]);
    trace_free(&thinned[1]);
    return json;
}
