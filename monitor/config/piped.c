#include "piped.h"

#include "adapters/codec/formats.h"
#include "adapters/event.h"
#include "adapters/transport/stdin/stdin_transport.h"
#include "skoro/skoro.h"

/* A script may pause for long between samples, and the end of its output shows that it has gone. */
static const double PIPED_STALE_AFTER = 24 * 3600;

bool stream_is_piped(const StreamConfig *stream)
{
    return stream->endpoint.transport == &TRANSPORT_STDIN;
}

static bool is_live(const StreamConfig *stream)
{
    return stream->endpoint.transport && !stream_is_piped(stream);
}

bool streams_are_scripted(const StreamConfig streams[2])
{
    return stream_is_piped(&streams[SKORO_SYSTEM]) && !is_live(&streams[SKORO_REFERENCE]);
}

void piped_streams_fill(StreamConfig streams[2], const YamlNode *const nodes[2])
{
    for (SkoroSide side = 0; side < 2; side++) {
        StreamConfig *stream = &streams[side];
        if (stream->endpoint.transport || stream_played_path(stream))
            continue;
        stream->endpoint.transport = &TRANSPORT_STDIN;
        stream->endpoint.address = string_copy("standard input");
        stream->encoding.codec = &CODEC_JSON;
        names_free(&stream->topics);
        names_add(&stream->topics, text_of(STREAM_NAMES[side]));
    }
    for (SkoroSide side = 0; side < 2 && stream_is_piped(&streams[SKORO_SYSTEM]); side++) {
        if (!is_live(&streams[side]) && !(nodes[side] && config_entry(nodes[side], "stale_after")))
            streams[side].stale_after = PIPED_STALE_AFTER;
    }
}
