/* The list of codecs, which a config's `format` chooses from, and the encoding of samples in any of
 * them. Encoding serves the commands and tests that send streams; the monitor only decodes. */
#ifndef SKORO_FORMATS_H
#define SKORO_FORMATS_H

#include "codec.h"

extern const Codec CODEC_MSGPACK, CODEC_JSON, CODEC_PACKED, CODEC_GNURADIO;

/* Ends with a null. */
extern const Codec *const CODECS[];

/* Returns null if there is no such codec. */
const Codec *codec_named(const char *name);

/* Returns msgpack, with the timestamp in seconds in `t` and the sequence number in `seq`. Release
 * it with encoding_free. */
Encoding encoding_default(void);

/* Appends a sample as its stream would send it. `names` has a name for each of its values. */
void encode_sample(const Encoding *encoding, const Names *names, const Sample *sample,
                   Buffer *payload);

#endif
