/* One channel's place in an MDF record, and the value that it holds there. */
#ifndef SKORO_MDF_FIELD_H
#define SKORO_MDF_FIELD_H

#include "conversion.h"

/* As the standard numbers them. Each kind of number is followed by its big-endian twin. */
enum { MDF_UNSIGNED = 0, MDF_SIGNED = 2, MDF_FLOAT = 4, MDF_LATIN = 6, MDF_UTF8 = 7 };

#define ALWAYS_VALID UINT64_MAX

typedef struct {
    size_t group;
    uint8_t type, bit_offset;
    uint64_t byte_offset, bits;
    uint64_t invalid_bit; /* counted from the start of the record; or ALWAYS_VALID */
    bool is_virtual;      /* its raw value is the record's number */
    uint64_t texts;       /* the link to them, if the record has only their offsets; or 0 */
    Conversion *conversion;
} MdfField;

static inline bool field_is_text(const MdfField *field)
{
    return !field->is_virtual && field->type >= MDF_LATIN;
}

static inline bool field_is_valid(const MdfField *field, const uint8_t *record)
{
    return field->invalid_bit == ALWAYS_VALID ||
           !(record[field->invalid_bit / 8] >> field->invalid_bit % 8 & 1);
}

/* Of a field that is no text. */
double field_value(const MdfField *field, const uint8_t *record, uint64_t record_number,
                   bool as_states);

#endif
