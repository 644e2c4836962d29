/* Every codec, by its name in a config, and the way from a sample to its bytes. */
#ifndef SKORO_FORMATS_H
#define SKORO_FORMATS_H

#include "codec.h"

extern const Codec CODEC_MSGPACK, CODEC_JSON, CODEC_PACKED, CODEC_GNURADIO;

/* Ends with a null. */
extern const Codec *const CODECS[];

const Codec *codec_named(const char *name);

/* msgpack, with the stamp in seconds in `t`. */
Encoding encoding_default(void);

/* Writes one sample as its stream would send it. `sample->values` go with `names`. */
void encode_sample(const Encoding *encoding, const Names *names, const Sample *sample,
                   Buffer *payload);

#endif
