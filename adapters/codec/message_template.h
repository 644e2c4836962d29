/* The fast path of the msgpack codec. A sender's samples usually differ only in their numbers. A
 * template is an earlier sample, with the place of each number and its slot in the decoder. It
 * reads the next sample with no allocation and no lookup of names. A template is valid only for the
 * decoder from which it was learnt. */
#ifndef SKORO_CODEC_MESSAGE_TEMPLATE_H
#define SKORO_CODEC_MESSAGE_TEMPLATE_H

#include "shape.h"

typedef struct MessageTemplate MessageTemplate;

MessageTemplate *message_template_create(void);
void message_template_destroy(MessageTemplate *tmpl);

/* Makes a new template of `sample`, which is one valid msgpack object that shape_read has read into
 * `trace`. Keeps the old template if the sample cannot be read from its numbers alone. */
void message_template_learn(MessageTemplate *tmpl, Text sample, const ShapeTrace *trace);

/* Begins a sample in the decoder and fills it from the start of `bytes`. Returns the sample's size,
 * after which the caller finishes it; or 0 if it does not match the template. */
size_t message_template_read(const MessageTemplate *tmpl, Text bytes, Decoder *decoder);

/* Whether the bytes are exactly this many samples that match the template, and so are valid. */
bool message_template_fills(const MessageTemplate *tmpl, Text bytes, size_t samples);

#endif
