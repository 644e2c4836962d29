/* Describes where a channel lies in an MDF record, and decodes its value. field_value runs for
 * every picked sample and checks no bounds, so the catalogue checks each field against its record's
 * size beforehand. */
#ifndef SKORO_MDF_FIELD_H
#define SKORO_MDF_FIELD_H

#include "conversion.h"

/* The standard's data types. For a number, the next higher code is the big-endian form. */
enum { MDF_UNSIGNED = 0, MDF_SIGNED = 2, MDF_FLOAT = 4, MDF_LATIN = 6, MDF_UTF8 = 7 };

#define ALWAYS_VALID UINT64_MAX

typedef struct {
    size_t group; /* the index of its channel group */
    uint8_t type, bit_offset;
    uint64_t byte_offset, bits;
    uint64_t invalid_bit; /* the bit of the record that marks a sample invalid; or ALWAYS_VALID */
    bool is_virtual;      /* its raw value is the record's number */
    uint64_t texts;       /* the link to its texts, if the record holds only offsets; or 0 */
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

/* Returns the converted value of a numeric field, which is absent if the sample is marked
 * invalid. */
double field_value(const MdfField *field, const uint8_t *record, uint64_t record_number,
                   bool as_states);

#endif
