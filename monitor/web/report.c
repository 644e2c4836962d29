#include "report.h"

#include <stdlib.h>

#include "assets.h"
#include "monitor/files/setup/input_report.h"
#include "view.h"

enum {
    MAX_DATA_BYTES = 3500000, /* with one more view and the scripts, the page stays under 5 MB */
    MAX_VIOLATION_VIEWS = 12, /* violations that get a view of their own */
    MAX_LISTED_VIOLATIONS = 50,
    HISTORY_STEPS = 120,
};

/* What is needed to plot the distance of one pair of runs over time. */
typedef struct {
    const RunRows *rows;
    const ComparedRuns *pair;
    double worst_at; /* the middle of the run's worst step; NaN until that is known */
} HistorySource;

/* Divides the span into steps, and returns the distance of each. A step is matched with free ends,
 * so its distance is at most the run's. The worst step is drawn at the run's distance, which may
 * need more than one step to show. */
static json_t *history_of(HistorySource *source, Span span)
{
    const CheckConfig *config = source->rows->config;
    double whole = source->pair->distance, max_lag = check_config_max_lag(config);
    SkoroThresholdSearch search = {.guess = config->threshold, .known_high = whole};
    size_t count = (size_t)fmin(HISTORY_STEPS, ceil((span.until - span.from) / max_lag)), worst = 0;
    double step = (span.until - span.from) / (double)count, distances[HISTORY_STEPS], largest = -1;
    for (size_t k = 0; k < count; k++) {
        double from = span.from + (double)k * step;
        SkoroThresholdBounds bounds = run_rows_distance_within(
            source->rows, &search, (Span){from - max_lag, from + step + max_lag});
        distances[k] = isnan(bounds.high) ? NAN : fmin(skoro_bounds_round_up(bounds), whole);
        worst = distances[k] > largest ? k : worst;
        largest = fmax(largest, distances[k]);
    }
    if (isnan(source->worst_at))
        source->worst_at = span.from + ((double)worst + 0.5) * step;
    bool has_worst = largest >= 0 && span_clip(span, source->worst_at) == source->worst_at;
    json_t *history = json_array();
    for (size_t k = 0; k < count; k++)
        json_array_append_new(
            history, view_history_entry(span.from + ((double)k + 0.5) * step,
                                        has_worst && k == worst ? whole : distances[k], NAN));
    return history;
}

static json_t *view_with_history(const Snapshot *snapshot, ViewFocus focus, HistorySource *source)
{
    json_t *view = view_json(snapshot, focus);
    Span span = snapshot_common_span(snapshot);
    json_object_set_new(view, "history",
                        span.from < span.until ? history_of(source, span) : json_array());
    return view;
}

/* Makes the view a field of `owner`, and adds its size to `bytes`. Returns whether the page has
 * room for another. */
static bool attach_view(json_t *owner, json_t *view, size_t *bytes)
{
    *bytes += json_dumpb(view, NULL, 0, JSON_COMPACT | JSON_REAL_PRECISION(DBL_DIG)) * 9 / 8;
    json_object_set_new(owner, "view", view);
    return *bytes < MAX_DATA_BYTES;
}

static ViewFocus focus_on(const json_t *violation, const Snapshot *snapshot)
{
    return (ViewFocus){json_number_at(violation, "detected_at") - snapshot->epoch,
                       json_text_at(violation, "signal"), diagnosis_of(violation)};
}

static void add_views(json_t *check, const Outcome *outcome, const Snapshot *snapshot,
                      HistorySource *source, size_t *bytes)
{
    json_t *violations = json_object_get(check, "violations"),
           *first = json_array_get(violations, 0);
    ViewFocus whole =
        first ? focus_on(first, snapshot) : (ViewFocus){.time = source->pair->hardest};
    bool fits = attach_view(check, view_with_history(snapshot, whole, source), bytes);

    Snapshot around = {0};
    for (size_t k = 0; fits && k < json_array_size(violations) && k < outcome->shown_violations &&
                       k < MAX_VIOLATION_VIEWS;
         k++) {
        json_t *violation = json_array_get(violations, k);
        ViewFocus focus = focus_on(violation, snapshot);
        double width = snapshot_close_up_width(snapshot);
        snapshot_copy(&around, snapshot, focus.time - 0.6 * width, focus.time + width);
        fits = attach_view(violation, view_with_history(&around, focus, source), bytes);
    }
    snapshot_free(&around);
}

/* Marks the uncompared spans of the whole plot. The pair's coverage spans only the time within the
 * check's bounds at which the system had samples. Time outside that is excluded if the config has a
 * bound at that end, and lost otherwise. */
static void mark_uncompared(Snapshot *whole, const Snapshot *cut, const ComparedRuns *pair)
{
    const CheckConfig *config = whole->config;
    Span all = {INFINITY, -INFINITY}, covered = snapshot_common_span(cut);
    for (const Trace *trace = whole->traces; trace < whole->traces + 2; trace++)
        all = (Span){fmin(all.from, trace->times[0]),
                     fmax(all.until, trace->times[trace->count - 1])};
    const UncomparedSpans *uncompared = &pair->uncompared;
    if (uncompared->count > 0)
        covered = (Span){fmin(covered.from, uncompared->items[0].span.from),
                         fmax(covered.until, uncompared->items[uncompared->count - 1].span.until)};
    covered = isnan(covered.from) ? (Span){all.until, all.until} : covered;
    double max_lag = check_config_max_lag(config);
    if (covered.from - all.from > max_lag)
        uncompared_spans_add(&whole->uncompared,
                             (UncomparedSpan){{all.from, covered.from}, isnan(config->from)});
    uncompared_spans_add_all(&whole->uncompared, uncompared, ALL_TIME);
    if (all.until - covered.until > max_lag)
        uncompared_spans_add(&whole->uncompared,
                             (UncomparedSpan){{covered.until, all.until}, isnan(config->until)});
}

static const ComparedRuns *shown_pair(const Outcome *outcome)
{
    for (size_t k = 0; k < outcome->pair_count; k++) {
        const ComparedRuns *pair = &outcome->pairs[k];
        if (memcmp(&pair->runs, &outcome->shown, sizeof pair->runs) == 0)
            return pair;
    }
    return NULL;
}

/* Adds a check's plots. Samples that its bounds or its condition exclude are drawn too, shaded. */
static bool add_plots(json_t *check, const Outcome *outcome, const Comparison *comparison,
                      size_t *bytes, Problem *problem)
{
    const ComparedRuns *pair = shown_pair(outcome);
    const CheckConfig *config = outcome->bound->config;
    if (!pair)
        return true;
    bool cuts = !isnan(config->from) || !isnan(config->until) || check_config_has_condition(config);
    Snapshot cut, uncut = {0};
    RunRows rows = {0};
    bool is_collected =
        traces_collect(&cut, comparison, outcome->bound, pair->runs, problem) &&
        traces_collect_rows(&rows, comparison, outcome->bound, pair->runs, problem) &&
        (!cuts || traces_collect_uncut(&uncut, comparison, outcome->bound, pair->runs, problem));
    Snapshot *whole = cuts ? &uncut : &cut;
    if (is_collected && whole->traces[0].count > 0 && whole->traces[1].count > 0) {
        mark_uncompared(whole, &cut, pair);
        view_unwrap_angles(whole);
        add_views(check, outcome, whole, &(HistorySource){&rows, pair, NAN}, bytes);
        if (pair->entry)
            json_object_set(check, "shown_run", pair->entry);
    }
    snapshot_free(&cut);
    snapshot_free(&uncut);
    run_rows_free(&rows);
    return is_collected;
}

/* Returns the results as JSON, without the long lists that the page does not show. */
static json_t *shortened_outcomes(const Outcomes *outcomes, const Comparison *comparison,
                                  size_t *bytes)
{
    json_t *shared = outcomes_json(outcomes, comparison), *data = json_deep_copy(shared);
    json_decref(shared);
    size_t max_listed = 1 + MAX_LISTED_VIOLATIONS / (1 + outcomes->count / MAX_LISTED_VIOLATIONS);
    for (size_t k = 0; k < outcomes->count; k++) {
        json_t *check = json_array_get(json_object_get(data, "checks"), k),
               *violations = json_object_get(check, "violations");
        json_object_set_new(check, "violation_count",
                            json_integer((json_int_t)outcomes->items[k].violation_count));
        json_object_del(check, "warnings");
        json_object_del(check, "runs");
        while (json_array_size(violations) > max_listed)
            json_array_remove(violations, json_array_size(violations) - 1);
    }
    /* As text, a long list of channels takes much less room than as JSON. */
    Buffer reading = {0};
    input_report_describe(comparison, "", true, &reading);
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
        if (strcmp(name, "data") == 0) /* without '<', no name in the data can end the script */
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
    /* The worst checks come first, in case not all plots fit. */
    for (int verdict = VERDICT_VIOLATES; verdict >= VERDICT_CONFORMS; verdict--) {
        for (size_t k = 0; is_collected && bytes < MAX_DATA_BYTES && k < outcomes->count; k++) {
            if (outcomes->items[k].verdict == (Verdict)verdict)
                is_collected = add_plots(json_array_get(json_object_get(data, "checks"), k),
                                         &outcomes->items[k], comparison, &bytes, problem);
        }
    }
    write_page(data, html);
    json_decref(data);
    return is_collected;
}

void report_write_error(const char *message, Buffer *html)
{
    buffer_add_text(html, "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\" />\n"
                          "<title>skoro report: error</title>\n<h1>skoro: error</h1>\n<p>");
    buffer_add_escaped(html, message, "&<>", (const char *const[]){"&amp;", "&lt;", "&gt;"});
    buffer_add_text(html, "</p>\n</html>\n");
}
