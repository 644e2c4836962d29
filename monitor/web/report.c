#include "report.h"

#include <stdlib.h>

#include "assets.h"
#include "monitor/files/reading.h"
#include "view.h"

enum {
    MOST_DATA_BYTES = 3500000, /* with one more view and the scripts, the page stays under 5 MB */
    FROZEN_PER_CHECK = 12,
    LISTED_PER_CHECK = 50,
    HISTORY_STEPS = 120,
};

/* The distance and the lag of one stretch after another. */
static json_t *history_of(const Snapshot *snapshot)
{
    const CheckConfig *config = snapshot->config;
    SkoroOptions options = check_config_options(config);
    Span span = snapshot_common_span(snapshot);
    double slack = check_config_slack(config),
           step = fmax((span.until - span.from) / HISTORY_STEPS, 2 * slack);
    json_t *history = json_array();
    for (int k = 0; step > 0 && k < HISTORY_STEPS && span.from + k * step < span.until; k++) {
        double from = span.from + k * step, until = fmin(from + step, span.until), lag = NAN;
        SkoroTrace parts[2];
        for (size_t side = 0; side < 2; side++)
            parts[side] = trace_between(trace_view(&snapshot->traces[side]), options.signal_count,
                                        from - 3 * slack, until + 3 * slack);
        SkoroBounds bounds = {NAN, NAN, NAN};
        skoro_least_threshold(&options, parts, &(SkoroSearch){.guess = config->threshold}, &bounds);
        skoro_fit_lag(&options, parts, lag_range(config), &lag);
        json_array_append_new(
            history, view_history_entry((from + until) / 2, skoro_bounds_estimate(bounds), lag));
    }
    return history;
}

/* Gives the view away to `owner` if it fits the page. */
static bool attach(json_t *owner, json_t *view, size_t *bytes)
{
    *bytes += json_dumpb(view, NULL, 0, JSON_COMPACT | JSON_REAL_PRECISION(DBL_DIG)) * 9 / 8;
    json_object_set_new(owner, "view", view);
    return *bytes < MOST_DATA_BYTES;
}

static void add_views(json_t *check, const Outcome *outcome, const Snapshot *snapshot,
                      size_t *bytes)
{
    json_t *violations = json_object_get(check, "violations"),
           *first = json_array_get(violations, 0);
    double focus =
        first ? json_number_at(first, "detected_at") - snapshot->epoch : outcome->hardest;
    json_t *view = view_json(snapshot, focus, json_text_at(first, "signal"));
    json_object_set_new(view, "history", history_of(snapshot));
    bool fits = attach(check, view, bytes);

    Snapshot around = {0};
    double width = view_width(snapshot);
    for (size_t k = 0; fits && k < json_array_size(violations) && k < outcome->shown_violations &&
                       k < FROZEN_PER_CHECK;
         k++) {
        json_t *violation = json_array_get(violations, k);
        double time = json_number_at(violation, "detected_at") - snapshot->epoch;
        snapshot_copy(&around, snapshot, time - width, time + width / 2);
        fits =
            attach(violation, view_json(&around, time, json_text_at(violation, "signal")), bytes);
    }
    snapshot_free(&around);
}

static json_t *shortened_outcomes(const Outcomes *outcomes, const Comparison *comparison,
                                  size_t *bytes)
{
    json_t *shared = outcomes_json(outcomes, comparison), *data = json_deep_copy(shared);
    json_decref(shared);
    size_t most = 1 + LISTED_PER_CHECK / (1 + outcomes->count / LISTED_PER_CHECK);
    for (size_t k = 0; k < outcomes->count; k++) {
        json_t *check = json_array_get(json_object_get(data, "checks"), k),
               *violations = json_object_get(check, "violations");
        json_object_set_new(check, "violation_count",
                            json_integer((json_int_t)outcomes->items[k].violation_count));
        json_object_del(check, "warnings");
        json_object_del(check, "runs");
        while (json_array_size(violations) > most)
            json_array_remove(violations, json_array_size(violations) - 1);
    }
    /* As text, a long list takes a fraction of the room. */
    Buffer reading = {0};
    reading_describe(comparison, "", true, &reading);
    json_put_number(data, "left_out", (double)json_array_size(json_object_get(data, "left_out")));
    json_object_set_new(data, "reading", json_string(buffer_text(&reading)));
    buffer_free(&reading);
    *bytes = json_dumpb(data, NULL, 0, 0);
    return data;
}

static void write_page(json_t *data, Buffer *html)
{
    Buffer json = {0};
    json_write(data, &json);
    /* The template names each part in double braces. */
    const char *rest = asset_named("report.html")->text;
    for (const char *open = NULL; (open = strstr(rest, "{{")) != NULL;) {
        buffer_add(html, rest, (size_t)(open - rest));
        rest = strstr(open, "}}") + 2;
        char *name = text_copy((Text){open + 2, (size_t)(rest - open - 4)});
        if (strcmp(name, "data") == 0) /* with no '<' in it, no name can end the script */
            buffer_add_escaped(html, buffer_text(&json), "<", (const char *const[]){"\\u003c"});
        else
            buffer_add_text(html, asset_named(name)->text);
        free(name);
    }
    buffer_add_text(html, rest);
    buffer_free(&json);
}

bool report_write(const Outcomes *outcomes, const Comparison *comparison, Buffer *html,
                  Problem *problem)
{
    size_t bytes = 0;
    json_t *data = shortened_outcomes(outcomes, comparison, &bytes);
    for (size_t side = 0; side < 2; side++)
        json_put_text(data, STREAM_NAMES[side],
                      recording_name(comparison_recording(comparison, side)));
    bool is_collected = true;
    /* If not all fit, the worst get their plots first. */
    for (int verdict = VERDICT_VIOLATES; verdict >= VERDICT_CONFORMS; verdict--) {
        for (size_t k = 0; is_collected && bytes < MOST_DATA_BYTES && k < outcomes->count; k++) {
            if (outcomes->items[k].verdict != (Verdict)verdict)
                continue;
            CheckTraces traces;
            is_collected = traces_collect(&traces, comparison, outcomes->items[k].wiring,
                                          outcomes->items[k].shown, problem);
            if (is_collected && traces.snapshot.traces[0].count > 0 &&
                traces.snapshot.traces[1].count > 0) {
                view_unwrap_angles(&traces.snapshot);
                add_views(json_array_get(json_object_get(data, "checks"), k), &outcomes->items[k],
                          &traces.snapshot, &bytes);
            }
            traces_free(&traces);
        }
    }
    write_page(data, html);
    json_decref(data);
    return is_collected;
}
