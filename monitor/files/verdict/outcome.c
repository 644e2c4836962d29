#include "outcome.h"

#include "adapters/base/memory.h"
#include "monitor/files/input/parallel.h"
#include "monitor/files/setup/input_report.h"

enum { VIOLATIONS_IN_TABLE = 5 };

void outcomes_free(Outcomes *outcomes)
{
    for (size_t k = 0; k < outcomes->count; k++) {
        json_decref(outcomes->items[k].violations);
        json_decref(outcomes->items[k].warnings);
        json_decref(outcomes->items[k].runs);
        for (size_t pair = 0; pair < outcomes->items[k].pair_count; pair++)
            uncompared_spans_free(&outcomes->items[k].pairs[pair].uncompared);
        free(outcomes->items[k].pairs);
        names_free(&outcomes->items[k].why_incomplete);
    }
    free(outcomes->items);
}

void outcomes_judge(Outcomes *outcomes)
{
    for (Outcome *outcome = outcomes->items; outcome < outcomes->items + outcomes->count;
         outcome++) {
        outcome->verdict = outcome->violation_count > 0        ? VERDICT_VIOLATES
                           : outcome->why_incomplete.count > 0 ? VERDICT_INCOMPLETE
                                                               : VERDICT_CONFORMS;
        if (outcome->verdict > outcomes->verdict)
            outcomes->verdict = outcome->verdict;
    }
}

static void measure_pair(Outcome *outcome, const RunRows *rows, ComparedRuns *pair,
                         Progress *progress)
{
    double threshold = rows->config->threshold;
    /* Trying the threshold itself keeps the distance on the verdict's side of it. */
    SkoroThresholdBounds bounds = run_rows_distance(
        rows, &(SkoroThresholdSearch){
                  .guess = threshold, .keep_going = progress_show, .context = progress});
    double distance = distance_for_verdict(skoro_bounds_round_up(bounds), pair->min_distance,
                                           pair->verdict, threshold);
    pair->distance = distance;
    pair->hardest = bounds.hardest;
    if (pair->entry && isfinite(distance))
        json_put_number(pair->entry, "distance", distance);
    if (isnan(distance) || distance <= outcome->distance)
        return;
    outcome->distance = distance;
    if (outcome->violation_count == 0)
        outcome->shown = pair->runs;
}

typedef struct {
    Outcomes *outcomes;
    const Comparison *comparison;
} Measurement;

static bool measure_check(void *context, size_t check, Progress *progress, Problem *problem)
{
    const Measurement *measurement = context;
    Outcome *outcome = &measurement->outcomes->items[check];
    bool is_collected = true;
    for (size_t index = 0; is_collected && index < outcome->pair_count; index++) {
        Progress part = progress_part(progress, outcome->pair_count);
        ComparedRuns *pair = &outcome->pairs[index];
        RunRows rows;
        is_collected = traces_collect_rows(&rows, measurement->comparison, outcome->bound,
                                           pair->runs, problem);
        memcpy(rows.pins, pair->pins, sizeof rows.pins);
        if (is_collected)
            measure_pair(outcome, &rows, pair, &part);
        run_rows_free(&rows);
        progress_show(&part, 1);
    }
    return is_collected;
}

bool outcomes_measure(Outcomes *outcomes, const Comparison *comparison, Progress *progress,
                      Problem *problem)
{
    return parallel_run(measure_check, &(Measurement){outcomes, comparison}, outcomes->count,
                        progress, problem);
}

static json_t *outcome_json(const Outcome *outcome)
{
    json_t *json = json_pack(
        "{ss ss so sf sO}", "name", outcome->bound->config->name, "verdict",
        VERDICT_NAMES[outcome->verdict], "distance",
        isfinite(outcome->distance) ? json_real(outcome->distance) : json_null(), "threshold",
        outcome->bound->config->threshold, "violations", outcome->violations);
    if (outcome->violation_count > json_array_size(outcome->violations))
        json_object_set_new(json, "violation_count",
                            json_integer((json_int_t)outcome->violation_count));
    if (!isnan(outcome->bound->config->warn))
        json_object_set(json, "warnings", outcome->warnings);
    if (json_array_size(outcome->runs) > 0)
        json_object_set(json, "runs", outcome->runs);
    json_object_set_new(json, "incomplete", json_of_names(&outcome->why_incomplete));
    return json;
}

json_t *outcomes_json(const Outcomes *outcomes, const Comparison *comparison)
{
    json_t *checks = json_array();
    for (size_t k = 0; k < outcomes->count; k++)
        json_array_append_new(checks, outcome_json(&outcomes->items[k]));
    json_t *json =
        json_pack("{ss so}", "verdict", VERDICT_NAMES[outcomes->verdict], "checks", checks);
    input_report_put_json(comparison, json);
    return json;
}

static void describe_events(const json_t *events, size_t count, const char *kind, size_t max_count,
                            Buffer *text)
{
    size_t shown = 0;
    for (; shown < json_array_size(events) && shown < max_count; shown++) {
        const json_t *event = json_array_get(events, shown);
        buffer_print(text, "  %s", kind);
        event_describe_run(event, " in run ", text);
        buffer_print(text, " at t=%.14g", json_number_at(event, "detected_at"));
        if (isfinite(json_number_at(event, "cleared_at")))
            buffer_print(text, ", cleared at t=%.14g", json_number_at(event, "cleared_at"));
        buffer_print(text, ": %s", json_text_at(event, "message"));
        diagnosis_describe(event, "\n    diagnosis: ", text);
        buffer_add_text(text, "\n");
    }
    if (count > shown)
        buffer_print(text, "  and %zu more; --json lists them\n", count - shown);
}

void outcome_describe(const Outcome *outcome, size_t max_count, Buffer *text)
{
    describe_events(outcome->violations, outcome->violation_count, "violation", max_count, text);
    describe_events(outcome->warnings, json_array_size(outcome->warnings), "warning", max_count,
                    text);
    for (size_t k = 0; k < outcome->why_incomplete.count; k++)
        buffer_print(text, "  %s\n", outcome->why_incomplete.items[k]);
}

void outcomes_table(const Outcomes *outcomes, const Comparison *comparison, Buffer *text)
{
    int width = (int)strlen("check");
    for (size_t k = 0; k < outcomes->count; k++) {
        int size = (int)strlen(outcomes->items[k].bound->config->name);
        width = size > width ? size : width;
    }
    buffer_print(text, "%-*s  %-10s  %9s  %9s  %10s\n", width, "check", "verdict", "distance",
                 "threshold", "violations");
    for (const Outcome *outcome = outcomes->items; outcome < outcomes->items + outcomes->count;
         outcome++) {
        NumberText distance = isfinite(outcome->distance)
                                  ? number_text(number_rounded(outcome->distance, 3))
                                  : (NumberText){"-"};
        buffer_print(text, "%-*s  %-10s  %9s  %9g  %10zu\n", width, outcome->bound->config->name,
                     VERDICT_NAMES[outcome->verdict], distance.text,
                     outcome->bound->config->threshold, outcome->violation_count);
    }
    for (const Outcome *outcome = outcomes->items; outcome < outcomes->items + outcomes->count;
         outcome++) {
        if (outcome->verdict != VERDICT_CONFORMS || json_array_size(outcome->warnings) > 0) {
            buffer_print(text, "\n%s:\n", outcome->bound->config->name);
            outcome_describe(outcome, VIOLATIONS_IN_TABLE, text);
        }
    }
    buffer_add_text(text, "\n");
    input_report_describe(comparison, "", false, text);
    if (outcomes->count > 1)
        buffer_print(text, "\nverdict: %s\n", VERDICT_NAMES[outcomes->verdict]);
}
