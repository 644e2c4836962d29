/* A sender's messages differ only in their numbers. A stencil is the last message with the numbers
 * cut out, and reads the next one with no allocation and no lookup of a name. */
#ifndef SKORO_CODEC_MESSAGE_TEMPLATE_H
#define SKORO_CODEC_MESSAGE_TEMPLATE_H

#include "shape.h"

typedef struct MessageTemplate MessageTemplate;

MessageTemplate *message_template_create(void);
void message_template_destroy(MessageTemplate *message_template);

/* `sample` is one valid msgpack object, and `trace` what the general reader made of it. */
void message_template_learn(MessageTemplate *message_template, Text sample,
                            const ShapeTrace *trace);

/* Begins a sample and fills it from the start of `bytes`. Returns its size, or 0 if it differs. */
size_t message_template_read(const MessageTemplate *message_template, Text bytes, Decoder *decoder);

#endif
