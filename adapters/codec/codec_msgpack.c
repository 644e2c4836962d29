/* The msgpack codec. A payload is one sample, or an array of samples. The fast path matches a
 * sample against the template of an earlier one (message_template.h). Otherwise the sample is
 * validated, unpacked by msgpack-c and read by shape.c, and it becomes the new template. */
#include "message_template.h"
#include "msgpack_io.h"
#include "msgpack_scan.h"

static Text text_in(const msgpack_object *object)
{
    if (object->type == MSGPACK_OBJECT_STR && object->via.str.size > 0)
        return (Text){object->via.str.ptr, object->via.str.size};
    if (object->type == MSGPACK_OBJECT_BIN && object->via.bin.size > 0)
        return (Text){object->via.bin.ptr, object->via.bin.size};
    return text_of("");
}

/* Reads msgpack's timestamp extension, in any of its three sizes. */
static Value timestamp_in(const msgpack_object_ext *extension)
{
    enum { TIMESTAMP = -1, SECONDS_BITS = 34 };
    uint64_t seconds = 0, nanoseconds = NANOSECONDS_PER_SECOND;
    if (extension->size == 4 || extension->size == 8) {
        uint64_t bits = bytes_load(extension->ptr, extension->size, true);
        nanoseconds = bits >> SECONDS_BITS;
        seconds = bits - (nanoseconds << SECONDS_BITS);
    } else if (extension->size == 12) {
        nanoseconds = bytes_load(extension->ptr, 4, true);
        seconds = bytes_load(extension->ptr + 4, 8, true);
    }
    Value value = {.kind = VALUE_TIMESTAMP};
    if (extension->type != TIMESTAMP ||
        !timestamp_from_parts((int64_t)seconds, (int64_t)nanoseconds, &value.timestamp))
        value.kind = VALUE_OTHER;
    return value;
}

static Value value_of(const void *node)
{
    const msgpack_object *object = node;
    switch (object->type) {
    case MSGPACK_OBJECT_NIL:
        return (Value){.kind = VALUE_NOTHING};
    case MSGPACK_OBJECT_BOOLEAN:
        return integer_value(object->via.boolean);
    case MSGPACK_OBJECT_POSITIVE_INTEGER:
        return unsigned_value(object->via.u64);
    case MSGPACK_OBJECT_NEGATIVE_INTEGER:
        return integer_value(object->via.i64);
    case MSGPACK_OBJECT_FLOAT32:
    case MSGPACK_OBJECT_FLOAT64:
        return real_value(object->via.f64);
    case MSGPACK_OBJECT_ARRAY:
        return (Value){VALUE_ARRAY, .count = object->via.array.size};
    case MSGPACK_OBJECT_MAP:
        return (Value){VALUE_MAP, .count = object->via.map.size};
    case MSGPACK_OBJECT_EXT:
        return timestamp_in(&object->via.ext);
    default:
        return (Value){VALUE_TEXT, .text = text_in(object)};
    }
}

static const void *child_of(const void *node, size_t index, void **cursor, Text *key)
{
    (void)cursor;
    const msgpack_object *object = node;
    if (object->type == MSGPACK_OBJECT_ARRAY)
        return &object->via.array.ptr[index];
    const msgpack_object *name = &object->via.map.ptr[index].key;
    *key = name->type == MSGPACK_OBJECT_STR || name->type == MSGPACK_OBJECT_BIN ? text_in(name)
                                                                                : (Text){0};
    return &object->via.map.ptr[index].val;
}

/* Reads a valid object from its unpacked tree, and learns a template from it. */
static void read_tree(Decoder *decoder, MessageTemplate *tmpl, Text bytes)
{
    static const TreeReader TREE = {value_of, child_of};
    msgpack_zone zone;
    if (!msgpack_zone_init(&zone, MSGPACK_ZONE_CHUNK_SIZE)) {
        decoder_reject(decoder, REJECT_OVERSIZED, "there is no memory to unpack it");
        return;
    }
    msgpack_object object;
    if (msgpack_unpack(bytes.data, bytes.size, NULL, &zone, &object) == MSGPACK_UNPACK_SUCCESS) {
        ShapeTrace trace;
        shape_read(decoder, &TREE, &object, &trace);
        message_template_learn(tmpl, bytes, &trace);
    } else {
        decoder_reject(decoder, REJECT_MALFORMED, "it could not be unpacked");
    }
    msgpack_zone_destroy(&zone);
}

/* Decodes the object at the start of `bytes`, which must be valid, and returns its size. */
static size_t decode_sample(Decoder *decoder, MessageTemplate *tmpl, Text bytes)
{
    size_t size = message_template_read(tmpl, bytes, decoder);
    if (size > 0) {
        decoder_finish(decoder);
        return size;
    }
    bytes.size = msgpack_scan_object(bytes, NULL, NULL);
    read_tree(decoder, tmpl, bytes);
    return bytes.size;
}

/* Rejects the whole payload unless it is one valid object. */
static bool require_one_object(Decoder *decoder, Text payload)
{
    size_t size = msgpack_scan_object(payload, NULL, NULL);
    if (size > 0 && size == payload.size)
        return true;
    bool looks_like_json =
        text_starts_with(payload, text_of("{")) || text_starts_with(payload, text_of("["));
    decoder_reject(decoder, REJECT_MALFORMED, "it is not one msgpack object: %s",
                   looks_like_json ? "it looks like JSON, so set `format: json`"
                   : size > 0      ? "bytes follow its end; is `format` right?"
                              : "it is cut off, claims more than it holds, or is nested too deep");
    return false;
}

static void decode(Decoder *decoder, Text payload)
{
    MessageTemplate *tmpl = decoder_codec_state(decoder);
    if (!tmpl) {
        tmpl = message_template_create();
        decoder_set_codec_state(decoder, tmpl);
    }
    if (payload.size > 0 && message_template_read(tmpl, payload, decoder) == payload.size) {
        decoder_finish(decoder);
        return;
    }
    Value outer = {0}, inner = {.kind = VALUE_MAP};
    Text rest = text_after(payload, msgpack_scan_head(payload, &outer));
    msgpack_scan_head(rest, &inner);
    bool is_batch = outer.kind == VALUE_ARRAY && shape_is_batch(decoder, inner.kind);
    if (!(is_batch && message_template_fills(tmpl, rest, outer.count)) &&
        !require_one_object(decoder, payload))
        return;
    if (!is_batch)
        read_tree(decoder, tmpl, payload);
    for (size_t k = 0; is_batch && k < outer.count; k++)
        rest = text_after(rest, decode_sample(decoder, tmpl, rest));
}

static void release(void *tmpl)
{
    message_template_destroy(tmpl);
}

static void pack_value(msgpack_packer *packer, Value value)
{
    if (value.kind == VALUE_INTEGER) {
        msgpack_pack_int64(packer, value.integer);
    } else if (value.kind == VALUE_REAL) {
        msgpack_pack_double(packer, value.real);
    } else if (value.kind == VALUE_TIMESTAMP) {
        int64_t seconds = 0, nanoseconds = 0;
        timestamp_to_parts(value.timestamp, &seconds, &nanoseconds);
        msgpack_pack_timestamp(packer, &(msgpack_timestamp){seconds, (uint32_t)nanoseconds});
    } else if (value.kind == VALUE_TEXT) {
        msgpack_pack_str_with_body(packer, value.text.data, value.text.size);
    } else {
        msgpack_pack_nil(packer);
    }
}

static void encode(const Encoding *encoding, const Field *fields, size_t count, Buffer *payload)
{
    msgpack_packer packer = msgpack_packer_for(payload);
    if (encoding->columns.count > 0)
        msgpack_pack_array(&packer, count);
    else
        msgpack_pack_map(&packer, count);
    for (const Field *field = fields; field < fields + count; field++) {
        if (field->name)
            msgpack_pack_text(&packer, field->name);
        pack_value(&packer, field->value);
    }
}

const Codec CODEC_MSGPACK = {
    .name = "msgpack",
    .decode = decode,
    .release = release,
    .encode = encode,
};
