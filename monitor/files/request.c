#include "request.h"

bool request_override(const FileRequest *request, StreamConfig *stream, Problem *problem)
{
    for (size_t k = 0; k < request->overrides.count; k++) {
        const Override *override = &request->overrides.items[k];
        if (!stream_config_set(stream, override->key, override->option, override->text, problem))
            return false;
    }
    return true;
}

ReadOptions request_read_options(const FileRequest *request, const StreamConfig *stream)
{
    const Encoding *encoding = &stream->encoding;
    const StampRule *rule = &encoding->time;
    bool is_default = rule->field && strcmp(rule->field, "t") == 0 && encoding->per_second == 1;
    ReadOptions options = {.time = request->time,
                           .unit = request->unit,
                           .stream_time =
                               rule->kind == STAMP_FIELD && !is_default ? rule->field : NULL,
                           .stream_unit = {encoding->per_second, 1},
                           .period = request->period,
                           .run = encoding->run,
                           .skips_nan = encoding->skips_nan,
                           .text = stream->text};
    /* The keys of a `file` stream speak of nothing but its file. */
    if (stream->file && options.unit.per_second == 0 && encoding->per_second != 1)
        options.unit = options.stream_unit;
    if (stream->file && options.period == 0 && !options.time && rule->kind == STAMP_COUNTER &&
        !rule->field)
        options.period = rule->period;
    return options;
}
