#include "codec_packed.h"

#include "adapters/base/bytes.h"
#include "adapters/base/memory.h"

static Value read_field(const PackedField *field, const char *record, bool is_big_endian)
{
    const FieldType *type = field->type;
    uint64_t bits = bytes_load(record + field->offset, type->size, is_big_endian);
    Value value = type->kind == FIELD_FLOAT    ? real_value(bits_as_float(bits, type->size))
                  : type->kind == FIELD_SIGNED ? integer_value(bits_as_signed(bits, type->size))
                                               : unsigned_value(bits);
    if (field->scale == 1)
        return value;
    return real_value(value_as_real(value) * field->scale);
}

/* Returns the decoder's slot for each field of the layout. The names are looked up only once. */
static const size_t *slots_of(Decoder *decoder)
{
    const Layout *layout = &decoder_encoding(decoder)->layout;
    size_t *slots = decoder_codec_state(decoder);
    if (!slots) {
        slots = allocate(layout->count, sizeof *slots);
        for (size_t k = 0; k < layout->count; k++)
            slots[k] = decoder_slot(decoder, text_of(layout->fields[k].name));
        decoder_set_codec_state(decoder, slots);
    }
    return slots;
}

void packed_decode(Decoder *decoder, Text payload, size_t count_slot, uint64_t count)
{
    const Encoding *encoding = decoder_encoding(decoder);
    size_t min_size = encoding->header + encoding->record_size;
    if (payload.size < min_size) {
        decoder_reject(decoder, REJECT_SHORT, "it has %zu bytes, and `layout` needs %zu",
                       payload.size, min_size);
        return;
    }
    if ((payload.size - min_size) % encoding->record_size != 0) {
        decoder_reject(decoder, REJECT_SHORT,
                       "its %zu bytes are no whole number of %zu-byte records; check `layout`, "
                       "`header` and `record_size`",
                       payload.size, encoding->record_size);
        return;
    }
    const size_t *slots = slots_of(decoder);
    for (size_t at = encoding->header; at < payload.size; at += encoding->record_size) {
        decoder_begin(decoder);
        for (size_t k = 0; k < encoding->layout.count; k++) {
            if (slots[k] != NO_NAME)
                decoder_set(decoder, slots[k],
                            read_field(&encoding->layout.fields[k], payload.data + at,
                                       encoding->is_big_endian));
        }
        if (count_slot != NO_NAME)
            decoder_set_integer(decoder, count_slot, unsigned_value(count++));
        decoder_finish(decoder);
    }
}

static void decode(Decoder *decoder, Text payload)
{
    packed_decode(decoder, payload, NO_NAME, 0);
}

/* Integers wrap, as counters do. Reals are rounded and saturate, as in an A/D converter. */
static uint64_t bits_for(const PackedField *field, Value value)
{
    const FieldType *type = field->type;
    if (value.kind == VALUE_INTEGER && field->scale == 1 && type->kind != FIELD_FLOAT)
        return (uint64_t)value.integer;
    double real = (value.kind == VALUE_INTEGER ? (double)value.integer : value.real) / field->scale;
    if (type->kind == FIELD_FLOAT)
        return float_as_bits(real, type->size);
    double limit = ldexp(1, (int)(8 * type->size) - (type->kind == FIELD_SIGNED));
    real =
        fmax(type->kind == FIELD_SIGNED ? -limit : 0, fmin(rint(real), floor(nextafter(limit, 0))));
    return type->kind == FIELD_SIGNED ? (uint64_t)(int64_t)real : (uint64_t)real;
}

void packed_encode(const Encoding *encoding, const Field *fields, size_t count, Buffer *payload)
{
    size_t size = encoding->header + encoding->record_size;
    char *bytes = allocate(size, 1);
    for (size_t k = 0; k < count; k++) {
        const PackedField *field = layout_find(&encoding->layout, fields[k].name);
        if (field && fields[k].value.kind != VALUE_TEXT)
            bytes_store(bytes + encoding->header + field->offset, field->type->size,
                        encoding->is_big_endian, bits_for(field, fields[k].value));
    }
    buffer_add(payload, bytes, size);
    free(bytes);
}

const Codec CODEC_PACKED = {
    .name = "packed",
    .decode = decode,
    .release = free,
    .encode = packed_encode,
    .has_layout = true,
};
