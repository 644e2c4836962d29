#include "formats.h"

const Codec *const CODECS[] = {&CODEC_MSGPACK, &CODEC_JSON, &CODEC_PACKED, &CODEC_GNURADIO, NULL};

const Codec *codec_named(const char *name)
{
    const Codec *const *codec = CODECS;
    while (*codec && strcmp((*codec)->name, name) != 0)
        codec++;
    return *codec;
}

Encoding encoding_default(void)
{
    return (Encoding){.codec = &CODEC_MSGPACK,
                      .time = {.field = string_copy("t")},
                      .per_second = 1,
                      .seq = string_copy("seq")};
}
