/* A sender's messages differ only in their numbers. A stencil is the last message with the numbers
 * cut out, and reads the next one with no allocation and no lookup of a name. */
#ifndef SKORO_STENCIL_H
#define SKORO_STENCIL_H

#include "shape.h"

typedef struct Stencil Stencil;

Stencil *stencil_create(void);
void stencil_destroy(Stencil *stencil);

/* `sample` is one valid msgpack object, and `trace` what the general reader made of it. */
void stencil_cut(Stencil *stencil, Text sample, const ShapeTrace *trace);

/* Begins a sample and fills it from the start of `bytes`. Returns its size, or 0 if it differs. */
size_t stencil_read(const Stencil *stencil, Text bytes, Decoder *decoder);

#endif
