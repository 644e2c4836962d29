/* How one stream's samples look on the wire. */
#ifndef SKORO_ENCODING_H
#define SKORO_ENCODING_H

#include "adapters/base/names.h"
#include "adapters/sample/sample.h"

typedef struct Codec Codec;

typedef enum { FIELD_SIGNED, FIELD_UNSIGNED, FIELD_FLOAT } FieldKind;

typedef struct {
    const char *name;
    FieldKind kind;
    size_t size;
} FieldType;

/* Ends with one that has no name. */
extern const FieldType FIELD_TYPES[];

/* The name must be one of theirs. */
const FieldType *field_type_named(const char *name);

typedef struct {
    char *name;
    const FieldType *type;
    size_t offset;
    double scale;
} PackedField;

typedef struct {
    PackedField *fields;
    size_t count;
} Layout;

typedef enum {
    TIMESTAMP_FIELD,   /* a number in `per_second`, a msgpack timestamp or ISO 8601 text */
    TIMESTAMP_PARTS,   /* `field` in seconds, and `nanoseconds` */
    TIMESTAMP_COUNTER, /* `field` times `period`; with no field, the samples are counted */
    TIMESTAMP_ARRIVAL,
} TimestampKind;

typedef struct {
    TimestampKind kind;
    char *field, *nanoseconds;
    double period;
} TimestampRule;

typedef struct {
    const Codec *codec;
    TimestampRule time;
    int64_t per_second;
    char *seq, *run; /* either may be null */
    Names columns;
    Layout layout;
    bool is_big_endian;
    bool skips_nan; /* NaN means "not sampled" */
    size_t header, record_size;
} Encoding;

void encoding_free(Encoding *encoding);

/* Where the last of the fields ends. */
size_t layout_size(const Layout *layout);
const PackedField *layout_find(const Layout *layout, const char *name);

#endif
