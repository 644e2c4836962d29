/* Reads a sample from a parsed msgpack or JSON tree, so that both codecs accept the same shapes: a
 * map, an array whose values `columns` names, or a bare value, which is named "value". Nested
 * values get dotted names, such as "motor.phases.0". */
#ifndef SKORO_SHAPE_H
#define SKORO_SHAPE_H

#include "decoder.h"

/* This is msgpack-c's limit. In JSON, deeper values are ignored. */
enum { MAX_NESTING = 32 };

/* How to read one library's tree. */
typedef struct {
    Value (*value)(const void *node);
    /* Children are asked for in order, with `cursor` null at first. For a map this also sets `key`,
     * whose data is null if the key is not a text. */
    const void *(*child)(const void *node, size_t index, void **cursor, Text *key);
} TreeReader;

enum { MAX_TRACED = 1024 };

/* The slot of each number in a sample, in order, from which a message template is made. */
typedef struct {
    size_t slots[MAX_TRACED];
    size_t count;
    bool has_only_numbers; /* the sample was made from these numbers alone */
} ShapeTrace;

/* Whether an array whose first element is of this kind is a batch of samples, and not one row. */
bool shape_is_batch(const Decoder *decoder, ValueKind first);

/* Reads one sample and finishes or rejects it. `trace` may be null. */
void shape_read(Decoder *decoder, const TreeReader *tree, const void *node, ShapeTrace *trace);

#endif
