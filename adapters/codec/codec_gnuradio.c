/* The codec for GNU Radio's ZeroMQ sinks with "Pass Tags" on. A message holds the offset of its
 * first item, the tags, and then the items as packed records. skoro ignores the tags, but they have
 * no overall length, so each must be parsed to find the records. */
#include <stdlib.h>

#include "adapters/base/bytes.h"
#include "adapters/base/memory.h"
#include "codec_packed.h"

enum { MAGIC = 0x5FF0, VERSION = 1, VERSION_AT = 2, OFFSET_AT = 3, TAGS_AT = 11, HEADER_SIZE = 19 };

static const char OFFSET_FIELD[] = "offset";

/* The types of a serialised PMT, GNU Radio's polymorphic value. Its numbers are big-endian. */
enum {
    PMT_TRUE,
    PMT_FALSE,
    PMT_SYMBOL,
    PMT_INT32,
    PMT_DOUBLE,
    PMT_COMPLEX,
    PMT_NULL,
    PMT_PAIR,
    PMT_VECTOR,
    PMT_DICT,
    PMT_UNIFORM_VECTOR,
    PMT_UINT64,
    PMT_TUPLE,
    PMT_INT64,
};

/* Reads the tags. After reading past the end it has failed, and returns only zeros. */
typedef struct {
    Text rest;
    bool has_failed;
} TagCursor;

static void skip(TagCursor *cursor, uint64_t size)
{
    cursor->has_failed |= size > cursor->rest.size;
    cursor->rest = text_after(cursor->rest, cursor->has_failed ? cursor->rest.size : (size_t)size);
}

static uint64_t take(TagCursor *cursor, size_t size)
{
    const char *bytes = cursor->rest.data;
    skip(cursor, size);
    return cursor->has_failed ? 0 : bytes_load(bytes, size, true);
}

static void skip_uniform_vector(TagCursor *cursor)
{
    static const uint64_t ITEM_SIZES[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16};
    uint64_t type = take(cursor, 1), count = take(cursor, 4), padding = take(cursor, 1);
    skip(cursor, type < COUNT_OF(ITEM_SIZES) ? padding + count * ITEM_SIZES[type] : UINT64_MAX);
}

/* Skips a value's own bytes, and returns the number of nested values that follow. */
static uint64_t skip_head(TagCursor *cursor)
{
    switch (take(cursor, 1)) {
    case PMT_TRUE:
    case PMT_FALSE:
    case PMT_NULL:
        return 0;
    case PMT_PAIR:
    case PMT_DICT:
        return 2;
    case PMT_VECTOR:
    case PMT_TUPLE:
        return take(cursor, 4);
    case PMT_SYMBOL:
        skip(cursor, take(cursor, 2));
        return 0;
    case PMT_INT32:
        skip(cursor, 4);
        return 0;
    case PMT_DOUBLE:
    case PMT_UINT64:
    case PMT_INT64:
        skip(cursor, 8);
        return 0;
    case PMT_COMPLEX:
        skip(cursor, 16);
        return 0;
    case PMT_UNIFORM_VECTOR:
        skip_uniform_vector(cursor);
        return 0;
    default:
        cursor->has_failed = true;
        return 0;
    }
}

/* A tag is its offset and three values: its key, its value and its source. */
static void skip_tag(TagCursor *cursor)
{
    skip(cursor, sizeof(uint64_t));
    for (uint64_t values = 3; values > 0 && !cursor->has_failed; values--)
        values += skip_head(cursor);
}

static void decode(Decoder *decoder, Text payload)
{
    bool is_big_endian = decoder_encoding(decoder)->is_big_endian;
    if (payload.size < HEADER_SIZE || bytes_load(payload.data, 2, is_big_endian) != MAGIC ||
        payload.data[VERSION_AT] != VERSION) {
        decoder_reject(decoder, REJECT_MALFORMED,
                       "it has no GNU Radio header; turn \"Pass Tags\" on in the sink");
        return;
    }
    TagCursor cursor = {text_after(payload, HEADER_SIZE), false};
    for (uint64_t tags = bytes_load(payload.data + TAGS_AT, 8, is_big_endian);
         tags > 0 && !cursor.has_failed; tags--)
        skip_tag(&cursor);
    if (cursor.has_failed)
        decoder_reject(decoder, REJECT_MALFORMED, "its tags are cut off, or of an unknown type");
    else
        packed_decode(decoder, cursor.rest, decoder_slot(decoder, text_of(OFFSET_FIELD)),
                      bytes_load(payload.data + OFFSET_AT, 8, is_big_endian));
}

static void encode(const Encoding *encoding, const Field *fields, size_t count, Buffer *payload)
{
    char header[HEADER_SIZE] = {[VERSION_AT] = VERSION};
    bytes_store(header, 2, encoding->is_big_endian, MAGIC);
    for (const Field *field = fields; field < fields + count; field++) {
        if (strcmp(field->name, OFFSET_FIELD) == 0 && field->value.kind == VALUE_INTEGER)
            bytes_store(header + OFFSET_AT, 8, encoding->is_big_endian,
                        (uint64_t)field->value.integer);
    }
    buffer_add(payload, header, sizeof header);
    packed_encode(encoding, fields, count, payload);
}

const Codec CODEC_GNURADIO = {
    .name = "gnuradio",
    .decode = decode,
    .release = free,
    .encode = encode,
    .has_layout = true,
    .own_field = OFFSET_FIELD,
};
