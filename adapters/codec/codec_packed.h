/* The codec for raw binary messages, such as C structs. A payload is a header to skip, and then one
 * or more records of a fixed size, whose fields `layout` describes. These functions are exported
 * for codecs that wrap such records in a header of their own. */
#ifndef SKORO_CODEC_PACKED_H
#define SKORO_CODEC_PACKED_H

#include "decoder.h"

/* Decodes each record. Unless `count_slot` is NO_NAME, that slot gets the record's number, counting
 * from `count`. The codec state that this leaves in the decoder is released with free(). */
void packed_decode(Decoder *decoder, Text payload, size_t count_slot, uint64_t count);

void packed_encode(const Encoding *encoding, const Field *fields, size_t count, Buffer *payload);

#endif
