#include "file_survey.h"

#include "adapters/base/memory.h"
#include "monitor/files/input/reason_groups.h"
#include "monitor/files/setup/input_report.h"
#include "table.h"

enum { MAX_LISTED_STATES = 32 };

typedef struct {
    size_t samples, not_finite;
    double from, until, min, max; /* the first and last time, and the range of the values */
    double states[MAX_LISTED_STATES];
    size_t state_count;
} SignalStats;

static void note_state(SignalStats *stats, double value)
{
    size_t index = 0;
    while (index < stats->state_count && !values_are_equal(stats->states[index], value))
        index++;
    if (index == stats->state_count && index < MAX_LISTED_STATES)
        stats->states[stats->state_count++] = value;
}

static void note_sample(SignalStats *stats, double time, double value, bool as_states)
{
    if (stats->samples++ == 0)
        *stats = (SignalStats){1, .from = time, .min = NAN, .max = NAN};
    stats->until = time;
    if (!isfinite(value) && !is_state(value)) {
        stats->not_finite++;
    } else if (as_states) {
        note_state(stats, value);
    } else {
        stats->min = fmin(stats->min, value);
        stats->max = fmax(stats->max, value);
    }
}

static json_t *signal_json(const Channel *channel, const SignalStats *stats, double epoch)
{
    json_t *json = json_pack("{ss ss sI}", "name", channel->name, "unit", channel->unit, "samples",
                             (json_int_t)stats->samples);
    if (stats->samples == 0)
        return json;
    json_put_number(json, "rate",
                    number_rounded((double)(stats->samples - 1) / (stats->until - stats->from), 9));
    json_put_number(json, "from", epoch + stats->from);
    json_put_number(json, "until", epoch + stats->until);
    json_put_number(json, "min", stats->min);
    json_put_number(json, "max", stats->max);
    json_put_number(json, "not_finite", stats->not_finite > 0 ? (double)stats->not_finite : NAN);
    if (stats->state_count > 0)
        json_object_set_new(json, "states", json_array());
    for (size_t k = 0; k < stats->state_count; k++) {
        double state = stats->states[k];
        json_array_append_new(
            json_object_get(json, "states"),
            json_string(is_state(state) ? state_name(state) : number_text(state).text));
    }
    return json;
}

static json_t *left_out_json(const Contents *contents, const SignalSelection *selection)
{
    json_t *list = json_array();
    for (size_t k = 0; k < contents->count; k++) {
        const Channel *channel = &contents->channels[k];
        if (channel->why && names_find(&selection->names, text_of(channel->name)) == NO_NAME)
            json_array_append_new(list, json_pack("{ss ss ss}", "name", channel->name, "file",
                                                  contents->file, "why", channel->why));
    }
    return list;
}

json_t *file_survey(FileReader *reader, const SignalSelection *selection, Problem *problem)
{
    size_t count = selection->names.count, rows = 0;
    SignalStats *all_stats = allocate(count, sizeof *all_stats);
    TimeBase base = {0};
    double from = NAN, time = NAN;
    FileRow row;
    ReadResult result =
        file_reader_select(reader, selection->picks, count, problem) ? READ_ROW : READ_ERROR;
    while (result == READ_ROW && (result = file_reader_next(reader, &row, problem)) == READ_ROW) {
        if (count == 0)
            continue;
        if (row.begins_run)
            timebase_start(&base, row.timestamp);
        time = timebase_seconds(&base, row.timestamp);
        from = rows++ == 0 ? time : from;
        for (size_t k = 0; k < count; k++) {
            if (!is_absent(row.values[k]))
                note_sample(&all_stats[k], time, row.values[k], selection->picks[k].as_states);
        }
    }
    const Contents *contents = file_reader_contents(reader);
    json_t *json = result == READ_END ? contents_json(contents) : NULL;
    if (json) {
        json_put_number(json_object_get(json, "time"), "from", base.epoch + from);
        json_put_number(json_object_get(json, "time"), "until", base.epoch + time);
        json_object_set_new(json, "rows", json_integer((json_int_t)rows));
        json_object_set_new(json, "signals", json_array());
        json_object_set_new(json, "left_out", left_out_json(contents, selection));
    }
    for (size_t k = 0; json && k < count; k++)
        json_array_append_new(json_object_get(json, "signals"),
                              signal_json(&contents->channels[selection->picks[k].channel],
                                          &all_stats[k], base.epoch));
    free(all_stats);
    return json;
}

static void describe_values(const json_t *signal, Buffer *text)
{
    double rate = json_number_at(signal, "rate");
    NumberText shown = {"-"};
    if (isfinite(rate))
        snprintf(shown.text, sizeof shown.text, "%g Hz", number_rounded(rate, 4));
    buffer_print(text, "%9.0f  %12s  ", json_number_at(signal, "samples"), shown.text);
    const json_t *states = json_object_get(signal, "states");
    for (size_t k = 0; k < json_array_size(states); k++)
        buffer_print(text, "%s%s", k == 0 ? "states: " : ", ",
                     json_string_value(json_array_get(states, k)));
    if (json_array_size(states) == MAX_LISTED_STATES)
        buffer_add_text(text, ", ...");
    if (json_object_get(signal, "min"))
        buffer_print(text, "%.7g to %.7g", json_number_at(signal, "min"),
                     json_number_at(signal, "max"));
    if (json_object_get(signal, "not_finite"))
        buffer_print(text, " (%.0f NaN or infinite)", json_number_at(signal, "not_finite"));
    buffer_add_text(text, "\n");
}

void file_survey_describe(const json_t *survey, Buffer *text)
{
    const json_t *time = json_object_get(survey, "time"),
                 *signals = json_object_get(survey, "signals"),
                 *left_out = json_object_get(survey, "left_out");
    buffer_print(text, "file    %s\nformat  %s\ntime    %s\n", json_text_at(survey, "file"),
                 json_text_at(survey, "format"), json_text_at(time, "text"));
    if (json_object_get(time, "from"))
        buffer_print(text, "rows    %.0f, from t=%.14g to t=%.14g\n",
                     json_number_at(survey, "rows"), json_number_at(time, "from"),
                     json_number_at(time, "until"));
    int widths[2] = {table_column_width(signals, "name", "signal"),
                     table_column_width(signals, "unit", "unit")};
    buffer_print(text, "\n%-*s  %-*s  %9s  %12s  range\n", widths[0], "signal", widths[1], "unit",
                 "samples", "rate");
    for (size_t k = 0; k < json_array_size(signals); k++) {
        const json_t *signal = json_array_get(signals, k);
        table_add_cell(text, json_text_at(signal, "name"), widths[0]);
        table_add_cell(text, json_text_at(signal, "unit"), widths[1]);
        describe_values(signal, text);
    }
    ReasonGroups groups = {0};
    for (size_t k = 0; k < json_array_size(left_out); k++)
        reason_groups_add(&groups, json_text_at(json_array_get(left_out, k), "name"),
                          json_text_at(json_array_get(left_out, k), "why"));
    for (size_t k = 0; k < groups.reasons.count; k++)
        buffer_print(text, "%s%s\n", k == 0 ? "\n" : "", reason_groups_line(&groups, k).text);
    reason_groups_free(&groups);
}
