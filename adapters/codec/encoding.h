/* An Encoding describes how one stream's samples look on the wire: the format, and the fields that
 * hold the timestamp, the sequence number and the run label. The config fills it in, and decoders
 * and encoders only read it. It owns its strings. */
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

/* The types of binary fields, such as "u16". The last entry has a null name. */
extern const FieldType FIELD_TYPES[];

/* The name must be in FIELD_TYPES. */
const FieldType *field_type_named(const char *name);

/* A field of a binary record. */
typedef struct {
    char *name;
    const FieldType *type;
    size_t offset; /* in bytes from the start of the record */
    double scale;  /* the factor from the stored number to the signal's value */
} PackedField;

typedef struct {
    PackedField *fields;
    size_t count;
} Layout;

typedef enum {
    TIMESTAMP_FIELD,   /* a number in the time unit, a msgpack timestamp or ISO 8601 text */
    TIMESTAMP_PARTS,   /* `field` in seconds, and `nanoseconds` */
    TIMESTAMP_COUNTER, /* `field` times `period`; with no field, the samples are counted */
    TIMESTAMP_ARRIVAL, /* the time at which the message arrives */
} TimestampKind;

typedef struct {
    TimestampKind kind;
    char *field, *nanoseconds; /* the names of fields; null where the kind has none */
    double period;             /* seconds for each count */
} TimestampRule;

typedef struct {
    const Codec *codec;
    TimestampRule time;
    int64_t per_second; /* the time unit */
    char *seq, *run;    /* the names of those fields; either may be null */
    Names columns;      /* the names of the values, if a sample is an array */
    Layout layout;
    bool is_big_endian;
    bool skips_nan;             /* NaN means "not sampled" */
    size_t header, record_size; /* in bytes, for binary records */
} Encoding;

void encoding_free(Encoding *encoding);

/* Returns the offset at which the last field ends. */
size_t layout_size(const Layout *layout);

/* Returns null if there is no such field. */
const PackedField *layout_find(const Layout *layout, const char *name);

#endif
