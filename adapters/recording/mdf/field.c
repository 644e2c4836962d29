#include "field.h"

#include "adapters/sample/sample.h"

/* With a bit offset, a value of 64 bits reaches into a ninth byte. */
static uint64_t raw_bits(const MdfField *field, const uint8_t *record)
{
    const uint8_t *bytes = record + field->byte_offset;
    size_t size = (field->bit_offset + field->bits + 7) / 8;
    uint64_t bits = 0;
    for (size_t k = 0; k < size; k++) {
        uint64_t byte = bytes[field->type % 2 == 1 ? size - 1 - k : k];
        bits |= k == 0 ? byte >> field->bit_offset : byte << (8 * k - field->bit_offset);
    }
    return field->bits < 64 ? bits & ((UINT64_C(1) << field->bits) - 1) : bits;
}

static double half_float(uint64_t bits)
{
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double size = exponent == 31 ? (fraction == 0 ? INFINITY : NAN)
                                 : ldexp(fraction + (exponent > 0 ? 1024 : 0),
                                         (exponent > 0 ? exponent : 1) - 25);
    return bits >> 15 ? -size : size;
}

static double raw_number(const MdfField *field, const uint8_t *record)
{
    uint64_t bits = raw_bits(field, record), sign = UINT64_C(1) << (field->bits - 1);
    if (field->type < MDF_FLOAT)
        return field->type < MDF_SIGNED ? (double)bits : (double)(int64_t)((bits ^ sign) - sign);
    return field->bits == 16 ? half_float(bits) : bits_as_float(bits, field->bits / 8);
}

double field_value(const MdfField *field, const uint8_t *record, uint64_t record_number,
                   bool as_states)
{
    if (!field_is_valid(field, record))
        return absent_value();
    double raw = field->is_virtual ? (double)record_number : raw_number(field, record);
    if (isnan(raw))
        return NAN;
    double value =
        conversion_apply(field->conversion, raw,
                         (ConversionMode){field->is_virtual || field->type < MDF_FLOAT, as_states});
    return as_states && is_state(value) ? value : without_nan_payload(value);
}
