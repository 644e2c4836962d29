#include "encoding.h"

#include <stdlib.h>

const FieldType FIELD_TYPES[] = {
    {"i8", FIELD_SIGNED, 1},    {"i16", FIELD_SIGNED, 2},   {"i32", FIELD_SIGNED, 4},
    {"i64", FIELD_SIGNED, 8},   {"u8", FIELD_UNSIGNED, 1},  {"u16", FIELD_UNSIGNED, 2},
    {"u32", FIELD_UNSIGNED, 4}, {"u64", FIELD_UNSIGNED, 8}, {"f32", FIELD_FLOAT, 4},
    {"f64", FIELD_FLOAT, 8},    {NULL, FIELD_FLOAT, 0},
};

const FieldType *field_type_named(const char *name)
{
    const FieldType *type = FIELD_TYPES;
    while (type[1].name && strcmp(type->name, name) != 0)
        type++;
    return type;
}

size_t layout_size(const Layout *layout)
{
    size_t size = 0;
    for (size_t k = 0; k < layout->count; k++) {
        size_t end = layout->fields[k].offset + layout->fields[k].type->size;
        size = end > size ? end : size;
    }
    return size;
}

const PackedField *layout_find(const Layout *layout, const char *name)
{
    for (size_t k = 0; k < layout->count; k++) {
        if (strcmp(layout->fields[k].name, name) == 0)
            return &layout->fields[k];
    }
    return NULL;
}

void encoding_free(Encoding *encoding)
{
    free(encoding->time.field);
    free(encoding->time.nanoseconds);
    free(encoding->seq);
    free(encoding->run);
    names_free(&encoding->columns);
    for (size_t k = 0; k < encoding->layout.count; k++)
        free(encoding->layout.fields[k].name);
    free(encoding->layout.fields);
}
