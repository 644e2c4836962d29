/* A codec turns bytes into samples and back. A new format is one file and one row in formats.c. */
#ifndef SKORO_CODEC_H
#define SKORO_CODEC_H

#include "encoding.h"

typedef struct Decoder Decoder;

typedef enum {
    VALUE_INTEGER,
    VALUE_HUGE, /* an integer of 2^63 or more */
    VALUE_REAL,
    VALUE_TIMESTAMP,
    VALUE_TEXT,
    VALUE_NOTHING,
    VALUE_ARRAY,
    VALUE_MAP,
    VALUE_OTHER,
} ValueKind;

typedef struct {
    ValueKind kind;
    union {
        int64_t integer;
        uint64_t huge;
        double real;
        Timestamp timestamp;
        Text text;
        size_t count;
    };
} Value;

static inline Value integer_value(int64_t integer)
{
    return (Value){VALUE_INTEGER, .integer = integer};
}

static inline Value real_value(double real)
{
    return (Value){VALUE_REAL, .real = real};
}

static inline Value unsigned_value(uint64_t number)
{
    return number <= INT64_MAX ? integer_value((int64_t)number)
                               : (Value){VALUE_HUGE, .huge = number};
}

static inline bool value_is_number(Value value)
{
    return value.kind == VALUE_INTEGER || value.kind == VALUE_HUGE || value.kind == VALUE_REAL;
}

/* It must be a number. */
static inline double value_as_real(Value value)
{
    return value.kind == VALUE_REAL      ? value.real
           : value.kind == VALUE_INTEGER ? (double)value.integer
                                         : (double)value.huge;
}

typedef struct {
    const char *name; /* null in a compact row */
    Value value;      /* an integer, a real, a stamp, a text or nothing */
} Field;

struct Codec {
    const char *name;
    /* Hands each sample in the payload to the decoder, or has the decoder reject it. */
    void (*decode)(Decoder *decoder, Text payload);
    void (*release)(void *state); /* of what `decode` left in the decoder; may be null */
    void (*encode)(const Encoding *encoding, const Field *fields, size_t count, Buffer *payload);
    bool has_layout;       /* its records are binary, and `layout` describes them */
    const char *own_field; /* that it gives each record besides those; may be null */
};

#endif
