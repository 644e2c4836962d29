/* A header to skip, and then one or more records of binary fields. */
#ifndef SKORO_CODEC_PACKED_H
#define SKORO_CODEC_PACKED_H

#include "decoder.h"

/* Numbers the records from `count`, in a slot unless that is NO_NAME. What it leaves in the decoder
 * is released with free(). */
void packed_decode(Decoder *decoder, Text payload, size_t count_slot, uint64_t count);

void packed_encode(const Encoding *encoding, const Field *fields, size_t count, Buffer *payload);

#endif
