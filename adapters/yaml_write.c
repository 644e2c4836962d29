/* Writes JSON values as YAML, in the style of a hand-written config: lists of scalars and small
 * inner maps go on one line. */
#include <yaml.h>

#include "adapters/base/number.h"
#include "yaml_tree.h"

enum { MAX_ENTRIES_ON_ONE_LINE = 4 };

static int append(void *buffer, unsigned char *bytes, size_t size)
{
    buffer_add(buffer, bytes, size);
    return 1;
}

static void emit_scalar(yaml_emitter_t *emitter, const char *text, bool is_string)
{
    /* Without quotes, these would not be read back as strings. */
    bool is_quoted =
        is_string && (text_is_one_of(text_of(text), "|~|<<|null|true|false|yes|no|on|off") ||
                      number_parse(text_of(text), &(double){0}));
    yaml_event_t event;
    yaml_scalar_event_initialize(&event, NULL, NULL, (const yaml_char_t *)text, -1, 1, 1,
                                 is_quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE
                                           : YAML_ANY_SCALAR_STYLE);
    yaml_emitter_emit(emitter, &event);
}

static bool is_scalar(const json_t *json)
{
    return !json_is_object(json) && !json_is_array(json);
}

static bool fits_one_line(json_t *json, size_t depth)
{
    bool fits =
        json_is_array(json) || (depth > 2 && json_object_size(json) <= MAX_ENTRIES_ON_ONE_LINE);
    for (size_t k = 0; k < json_array_size(json); k++)
        fits = fits && is_scalar(json_array_get(json, k));
    for (void *entry = json_object_iter(json); entry; entry = json_object_iter_next(json, entry))
        fits = fits && is_scalar(json_object_iter_value(entry));
    return fits;
}

static void emit(yaml_emitter_t *emitter, json_t *json, size_t depth)
{
    yaml_event_t event;
    if (json_is_object(json)) {
        yaml_mapping_start_event_initialize(&event, NULL, NULL, 1,
                                            fits_one_line(json, depth) ? YAML_FLOW_MAPPING_STYLE
                                                                       : YAML_BLOCK_MAPPING_STYLE);
        yaml_emitter_emit(emitter, &event);
        for (void *entry = json_object_iter(json); entry;
             entry = json_object_iter_next(json, entry)) {
            emit_scalar(emitter, json_object_iter_key(entry), true);
            emit(emitter, json_object_iter_value(entry), depth + 1);
        }
        yaml_mapping_end_event_initialize(&event);
        yaml_emitter_emit(emitter, &event);
    } else if (json_is_array(json)) {
        yaml_sequence_start_event_initialize(
            &event, NULL, NULL, 1,
            fits_one_line(json, depth) ? YAML_FLOW_SEQUENCE_STYLE : YAML_BLOCK_SEQUENCE_STYLE);
        yaml_emitter_emit(emitter, &event);
        for (size_t k = 0; k < json_array_size(json); k++)
            emit(emitter, json_array_get(json, k), depth + 1);
        yaml_sequence_end_event_initialize(&event);
        yaml_emitter_emit(emitter, &event);
    } else if (json_is_string(json)) {
        emit_scalar(emitter, json_string_value(json), true);
    } else if (json_is_number(json)) {
        emit_scalar(emitter, number_text(json_number_value(json)).text, false);
    } else {
        emit_scalar(emitter,
                    json_is_null(json)   ? "null"
                    : json_is_true(json) ? "true"
                                         : "false",
                    false);
    }
}

void yaml_write(json_t *json, Buffer *buffer)
{
    yaml_emitter_t emitter;
    yaml_event_t event;
    yaml_emitter_initialize(&emitter);
    yaml_emitter_set_output(&emitter, append, buffer);
    yaml_emitter_set_unicode(&emitter, 1);
    yaml_emitter_set_width(&emitter, 100);
    yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING);
    yaml_emitter_emit(&emitter, &event);
    yaml_document_start_event_initialize(&event, NULL, NULL, NULL, 1);
    yaml_emitter_emit(&emitter, &event);
    emit(&emitter, json, 0);
    yaml_document_end_event_initialize(&event, 1);
    yaml_emitter_emit(&emitter, &event);
    yaml_emitter_flush(&emitter);
    yaml_emitter_delete(&emitter);
}
