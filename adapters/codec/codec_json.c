/* The JSON codec. A payload is one sample, or an array of samples. jansson parses it, leniently
 * (json_lenient.h), and shape.c reads the tree. JSON has no NaN or infinity, so those are written
 * as strings. */
#include "adapters/base/json.h"
#include "adapters/sample/calendar.h"
#include "json_lenient.h"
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

static void decode(Decoder *decoder, Text payload)
{
    static const TreeReader TREE = {value_of, child_of};
    json_error_t error;
    json_t *json = json_read_leniently(payload, &error);
    const json_t *first = json_array_get(json, 0);
    if (!json) {
        decoder_reject(decoder, REJECT_MALFORMED, "it is not JSON: %s", error.text);
    } else if (json_is_array(json) && (!first || shape_is_batch(decoder, value_of(first).kind))) {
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
    if (value.kind == VALUE_TIMESTAMP)
        return json_string(timestamp_calendar_text(value.timestamp).text);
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

const Codec CODEC_JSON = {.name = "json", .decode = decode, .encode = encode};
