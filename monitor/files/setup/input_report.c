#include "input_report.h"

#include "adapters/event.h"
#include "adapters/os/console.h"

static const Contents *contents_of(const Comparison *comparison, size_t side)
{
    return recording_contents(comparison_recording(comparison, side));
}

json_t *contents_json(const Contents *contents)
{
    return json_pack("{ss ss s{ss? ss ss} so}", "file", contents->file, "format", contents->format,
                     "time", "column", contents->time_column, "unit", contents->time_unit, "text",
                     contents->time_text, "warnings", json_of_names(&contents->warnings));
}

void input_report_put_json(const Comparison *comparison, json_t *object)
{
    json_t *files = json_object(), *list = json_array();
    for (size_t side = 0; side < 2; side++) {
        json_t *file = contents_json(contents_of(comparison, side));
        if (comparison_conversions(comparison, side)->count > 0)
            json_object_set_new(file, "converted",
                                json_of_names(comparison_conversions(comparison, side)));
        json_object_set_new(files, STREAM_NAMES[side], file);
    }
    const LeftOut *left_out = comparison_left_out(comparison);
    for (size_t index = 0; index < left_out->count; index++) {
        const LeftOutGroup *omitted = &left_out->items[index];
        for (size_t k = 0; k < omitted->names.count; k++)
            json_array_append_new(
                list, json_pack("{ss ss ss}", "name", omitted->names.items[k], "file",
                                contents_of(comparison, omitted->side)->file, "why", omitted->why));
    }
    json_put_number(object, "offset", comparison_offset(comparison));
    json_object_set_new(object, "files", files);
    json_object_set_new(object, "left_out", list);
}

void input_report_describe(const Comparison *comparison, const char *indent, bool has_warnings,
                           Buffer *text)
{
    const LeftOut *left_out = comparison_left_out(comparison);
    for (SkoroSide side = 0; side < 2; side++) {
        const Contents *contents = contents_of(comparison, side);
        buffer_print(text, "%s%s: time is %s\n", indent, contents->file, contents->time_text);
        for (size_t k = 0; has_warnings && k < contents->warnings.count; k++)
            buffer_print(text, "%s  warning: %s\n", indent, contents->warnings.items[k]);
        if (comparison_conversions(comparison, side)->count > 0)
            buffer_print(text, "%s  converted: %s\n", indent,
                         names_listing(comparison_conversions(comparison, side)).text);
        for (size_t index = 0; index < left_out->count; index++) {
            const LeftOutGroup *omitted = &left_out->items[index];
            if (omitted->side != side)
                continue;
            buffer_print(text, "%s  left out: ", indent);
            for (size_t k = 0; k < omitted->names.count; k++)
                buffer_print(text, "%s%s", k > 0 ? ", " : "", omitted->names.items[k]);
            buffer_print(text, " (%s)\n", omitted->why);
        }
    }
    if (!isnan(comparison_offset(comparison)))
        buffer_print(text, "%saligned: an offset of %s was added to the system's timestamps\n",
                     indent, duration_text(comparison_offset(comparison)).text);
    if (comparison_pairs_by_position(comparison))
        buffer_print(text, "%ssignals are paired by position, not by name\n", indent);
}

void input_report_log_warnings(const Comparison *comparison)
{
    for (size_t side = 0; side < 2; side++)
        recording_log_warnings(comparison_recording(comparison, side));
}

void input_report_log_left_out(const Comparison *comparison)
{
    const LeftOut *left_out = comparison_left_out(comparison);
    for (size_t k = 0; k < left_out->count; k++) {
        const LeftOutGroup *omitted = &left_out->items[k];
        if (!omitted->was_asked)
            log_line("warning: %s: not compared: %s (%s)",
                     contents_of(comparison, omitted->side)->file,
                     names_listing(&omitted->names).text, omitted->why);
    }
}
