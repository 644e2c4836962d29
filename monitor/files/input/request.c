#include "request.h"

#include <stdlib.h>

#include "adapters/base/memory.h"
#include "adapters/base/wildcard.h"
#include "adapters/model/archive.h"
#include "adapters/recording/name_hints.h"
#include "monitor/config/unused_keys.h"
#include "renaming.h"

static bool override_keys(const Overrides *overrides, StreamConfig *stream, Problem *problem)
{
    for (size_t k = 0; k < overrides->count; k++) {
        const Override *override = &overrides->items[k];
        if (!stream_config_set(stream, override->key, override->option, override->text, problem))
            return false;
    }
    return true;
}

static bool put_all(OptionValues typed, json_t **map, const char *form, Problem *problem)
{
    for (size_t k = 0; k < typed.count; k++) {
        if (!model_config_put(map, typed.items[k]))
            return FAIL(problem, "write it as %s, not \"%s\"", form, typed.items[k]);
    }
    return true;
}

static bool put_renames(OptionValues typed, StreamConfig *stream, Problem *problem)
{
    for (size_t k = 0; k < typed.count; k++) {
        const char *column = strchr(typed.items[k], '=');
        if (column &&
            (column[1] == '\0' || (wildcard_count(column) == 0 && typed.items[k][0] == '*')))
            return FAIL(problem,
                        "--rename needs a column for each name, as in '*=rig.*', not \"%s\"",
                        typed.items[k]);
    }
    return put_all(typed, &stream->rename, "--rename NAME=COLUMN", problem);
}

bool request_override(const FileRequest *request, StreamConfig *stream, Problem *problem)
{
    return override_keys(&request->overrides, stream, problem) &&
           put_renames(request->renamed, stream, problem) &&
           put_renames(request->own_renamed, stream, problem);
}

bool request_model(const Request *request, StreamConfig *reference, Problem *problem)
{
    const ModelRequest *asked = &request->model;
    const char *path = request->files[0].path;
    ModelConfig *model = &reference->model;
    free(model->path);
    model->path = archive_is_fmu(path) ? string_copy(path) : NULL;
    const char *option = asked->overrides.count > 0    ? asked->overrides.items[0].option
                         : asked->parameters.count > 0 ? "--parameter"
                         : asked->inputs.count > 0     ? "--input"
                                                       : NULL;
    if (!model->path)
        return !option ||
               FAIL(problem, "%s is for a model, and %s is not an FMU; remove it", option, path);
    return override_keys(&asked->overrides, reference, problem) &&
           put_all(asked->parameters, &model->parameters, "--parameter NAME=X", problem) &&
           put_all(asked->inputs, &model->inputs, "--input NAME=SIGNAL", problem);
}

Text derived_name(const char *typed)
{
    return text_trim((Text){typed, strcspn(typed, "=")});
}

static bool request_derives(const FileRequest *request, const char *name)
{
    const OptionValues lists[] = {request->derived, request->own_derived};
    for (size_t list = 0; list < COUNT_OF(lists); list++) {
        for (size_t k = 0; k < lists[list].count; k++) {
            if (text_equals(derived_name(lists[list].items[k]), name))
                return true;
        }
    }
    return false;
}

bool request_refuse_time_formula(const FileRequest *request, const Contents *contents,
                                 const StreamConfig *stream, Problem *problem)
{
    const char *name = contents ? contents->time_column : request->time;
    /* If the time was only guessed, a formula for t was meant to take its place. */
    if (name && !request->time && name_time_hint(name, NULL) == TIME_HINT_NONE &&
        request_derives(request, "t"))
        name = "t";
    if (!name ||
        !(request_derives(request, name) || (!contents && json_text_at(stream->derive, name))))
        return true;
    return FAIL(problem,
                "%s: " NO_FORMULA_FOR_TIME
                " \"%s\"; name its column with --time, and scale it with "
                "--time-unit, which also takes a period such as 10ms",
                request->path, name);
}

/* Adds NAME=FORMULA unless the file has a channel NAME. With null contents, it is always added. */
static bool derive(const char *typed, const Contents *contents, StreamConfig *stream,
                   Problem *problem)
{
    const char *equals = strchr(typed, '=');
    if (!equals || equals == typed || equals[1] == '=')
        return FAIL(problem, "--derive must be NAME=FORMULA, such as power=volts*amps, not \"%s\"",
                    typed);
    char *name = text_copy(derived_name(typed));
    bool is_there = contents && !json_text_at(stream->derive, name) &&
                    renaming_find(contents, stream, name) != NO_NAME;
    /* A formula that this file does not need is still parsed, so that a mistake in it
     * is reported. */
    StreamConfig unused = {0};
    bool is_valid = stream_config_derive(is_there ? &unused : stream, name, equals + 1, problem) ||
                    FAIL(problem, "--derive %s: %s", name, problem->text);
    json_decref(unused.derive);
    free(name);
    return is_valid;
}

bool request_derive(const FileRequest *request, const Contents *contents, StreamConfig *stream,
                    Problem *problem)
{
    bool is_valid = true;
    for (size_t k = 0; is_valid && k < request->derived.count; k++)
        is_valid = derive(request->derived.items[k], contents, stream, problem);
    for (size_t k = 0; is_valid && k < request->own_derived.count; k++)
        is_valid = derive(request->own_derived.items[k], NULL, stream, problem);
    return is_valid;
}

static StreamTime stream_time_of(const Encoding *encoding)
{
    const TimestampRule *rule = &encoding->time;
    bool is_default =
        rule->kind == TIMESTAMP_FIELD && strcmp(rule->field, "t") == 0 && encoding->per_second == 1;
    const PackedField *counter = rule->kind == TIMESTAMP_COUNTER && rule->field
                                     ? layout_find(&encoding->layout, rule->field)
                                     : NULL;
    bool wraps = counter && counter->type->kind != FIELD_FLOAT && counter->type->size < 8;
    return (StreamTime){is_default ? NULL : rule->field, rule->nanoseconds,
                        .unit = {encoding->per_second, 1}, .period = rule->period,
                        .counter_mask = wraps ? UINT64_MAX >> (64 - 8 * counter->type->size) : 0};
}

ReadOptions request_read_options(const FileRequest *request, const StreamConfig *stream)
{
    const Encoding *encoding = &stream->encoding;
    ReadOptions options = {.time = request->time,
                           .unit = request->unit,
                           .stream_time = stream_time_of(encoding),
                           .period = request->period,
                           .run = encoding->run,
                           .seq = encoding->seq,
                           .is_for_file = !stream->endpoint.transport,
                           .skips_nan = encoding->skips_nan,
                           .text = stream->text};
    /* Keys that can only describe this file are not just hints. */
    if (stream->file && options.unit.per_second == 0 && encoding->per_second != 1)
        options.unit = options.stream_time.unit;
    if (options.is_for_file && options.period == 0 && !options.time && !options.stream_time.field)
        options.period = options.stream_time.period;
    return options;
}
