/* A codec is one wire format, such as msgpack or JSON. It finds the fields in a message's payload
 * and passes them to a Decoder (decoder.h), which makes samples of them for the timeline. It can
 * also encode a sample, for the commands that send streams.
 *
 * To add a format, write one file that defines a Codec, and list that in formats.c. */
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
    VALUE_NOTHING, /* null or nil */
    VALUE_ARRAY,
    VALUE_MAP,
    VALUE_OTHER, /* a type that skoro cannot use, such as a msgpack extension */
} ValueKind;

/* A value in a message, independent of the format. Booleans are the integers 0 and 1. */
typedef struct {
    ValueKind kind;
    union {
        int64_t integer;
        uint64_t huge;
        double real;
        Timestamp timestamp;
        Text text;    /* borrowed */
        size_t count; /* of the entries of an array or a map */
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

/* The value must be a number. */
static inline double value_as_real(Value value)
{
    return value.kind == VALUE_REAL      ? value.real
           : value.kind == VALUE_INTEGER ? (double)value.integer
                                         : (double)value.huge;
}

/* A field to encode. */
typedef struct {
    const char *name; /* null if the stream has `columns`, and so sends arrays */
    Value value;      /* an integer, a real, a timestamp, a text or nothing */
} Field;

struct Codec {
    const char *name;
    /* Hands each sample in the payload to the decoder, or has the decoder reject it. */
    void (*decode)(Decoder *decoder, Text payload);
    void (*release)(void *state); /* frees the codec state; may be null */
    /* Appends one sample to the payload. */
    void (*encode)(const Encoding *encoding, const Field *fields, size_t count, Buffer *payload);
    bool has_layout;       /* its records are binary, and `layout` describes them */
    const char *own_field; /* a field that the codec adds to each record; may be null */
};

#endif
