#include "adapters/base/calendar.h"
#include "adapters/base/json.h"
#include "shape.h"

static Value value_of(const void *node)
{
    const json_t *json = node;
    switch (json_typeof(json)) {
    case JSON_OBJECT:
        return (Value){VALUE_MAP, .count = json_object_size(json)};
    case JSON_ARRAY:
        return (Value){VALUE_ARRAY, .count = json_array_size(json)};
    case JSON_STRING:
        return (Value){VALUE_TEXT, .text = {json_string_value(json), json_string_length(json)}};
    case JSON_INTEGER:
        return integer_value(json_integer_value(json));
    case JSON_REAL:
        return real_value(json_real_value(json));
    case JSON_NULL:
        return (Value){.kind = VALUE_NOTHING};
    default:
        return integer_value(json_is_true(json));
    }
}

static const void *child_of(const void *node, size_t index, void **cursor, Text *key)
{
    json_t *json = (json_t *)node; /* jansson's iterators take no const */
    if (json_is_array(json))
        return json_array_get(json, index);
    *cursor = *cursor ? json_object_iter_next(json, *cursor) : json_object_iter(json);
    *key = (Text){json_object_iter_key(*cursor), json_object_iter_key_len(*cursor)};
    return json_object_iter_value(*cursor);
}

/* Python and others write NaN and Infinity bare, which is not JSON. Refusing the message would hide
 * that a signal is broken, so the words are put in quotes. */
static void quote_non_finite(Text payload, Buffer *quoted)
{
    static const char *const WORDS[] = {"NaN", "-Infinity", "Infinity"};
    bool in_string = false;
    while (payload.size > 0) {
        size_t word = in_string ? 3 : 0, size = 1;
        while (word < 3 && !text_starts_with(payload, text_of(WORDS[word])))
            word++;
        if (word < 3) {
            buffer_print(quoted, "\"%s\"", WORDS[word]);
            size = strlen(WORDS[word]);
        } else {
            size += in_string && payload.data[0] == '\\' && payload.size > 1;
            in_string ^= payload.data[0] == '"';
            buffer_add(quoted, payload.data, size);
        }
        payload = text_after(payload, size);
    }
}

static json_t *parse(Text payload, json_error_t *error)
{
    /* Senders written in C often include the terminator. */
    payload.size -= payload.size > 0 && payload.data[payload.size - 1] == '\0';
    json_t *json = json_loadb(payload.data, payload.size, JSON_DECODE_ANY, error);
    if (json || json_error_code(error) == json_error_stack_overflow)
        return json;
    size_t flags =
        json_error_code(error) == json_error_numeric_overflow ? JSON_DECODE_INT_AS_REAL : 0;
    Buffer quoted = {0};
    quote_non_finite(payload, &quoted);
    json = json_loadb(buffer_text(&quoted), quoted.size, JSON_DECODE_ANY | flags, NULL);
    buffer_free(&quoted);
    return json;
}

static void decode(Decoder *decoder, Text payload)
{
    static const Tree TREE = {value_of, child_of};
    json_error_t error;
    json_t *json = parse(payload, &error);
    const json_t *first = json_array_get(json, 0);
    if (!json) {
        decoder_reject(decoder, REJECT_MALFORMED, "it is not JSON: %s", error.text);
    } else if (json_is_array(json) && (!first || json_is_object(first) || json_is_array(first))) {
        for (size_t k = 0; k < json_array_size(json); k++)
            shape_read(decoder, &TREE, json_array_get(json, k), NULL);
    } else {
        shape_read(decoder, &TREE, json, NULL);
    }
    json_decref(json);
}

static json_t *json_of(Value value)
{
    if (value.kind == VALUE_INTEGER)
        return json_integer(value.integer);
    if (value.kind == VALUE_STAMP)
        return json_string(stamp_calendar_text(value.stamp).text);
    if (value.kind == VALUE_TEXT)
        return json_stringn(value.text.data, value.text.size);
    if (value.kind != VALUE_REAL)
        return json_null();
    return isfinite(value.real) ? json_real(value.real)
                                : json_string(isnan(value.real) ? "NaN"
                                              : value.real < 0  ? "-Infinity"
                                                                : "Infinity");
}

static void encode(const Encoding *encoding, const Field *fields, size_t count, Buffer *payload)
{
    json_t *json = encoding->columns.count > 0 ? json_array() : json_object();
    for (const Field *field = fields; field < fields + count; field++) {
        if (field->name)
            json_object_set_new(json, field->name, json_of(field->value));
        else
            json_array_append_new(json, json_of(field->value));
    }
    json_write(json, payload);
    json_decref(json);
}

const Codec CODEC_JSON = {"json", decode, NULL, encode};
