/* The shapes that msgpack and JSON share: a map, a compact row or a bare value. Nested values get
 * dotted names. */
#ifndef SKORO_SHAPE_H
#define SKORO_SHAPE_H

#include "decoder.h"

/* msgpack-c goes no deeper. In JSON, what is deeper has no name. */
enum { MAX_NESTING = 32 };

/* How to read one library's tree. */
typedef struct {
    Value (*value)(const void *node);
    /* Children are asked for in order, with `cursor` null at first. A map also gives the key,
     * with null data if it is no text. */
    const void *(*child)(const void *node, size_t index, void **cursor, Text *key);
} TreeReader;

enum { MAX_TRACED = 1024 };

/* The slot of every number in a sample, in order. */
typedef struct {
    size_t slots[MAX_TRACED];
    size_t count;
    bool is_whole; /* nothing but these numbers made the sample */
} ShapeTrace;

/* Reads one sample and finishes or rejects it. `trace` may be null. */
void shape_read(Decoder *decoder, const TreeReader *tree, const void *node, ShapeTrace *trace);

#endif
