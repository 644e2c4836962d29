/* Streams that a config leaves out, and that come on standard input instead. */
#ifndef SKORO_PIPED_H
#define SKORO_PIPED_H

#include "streams.h"

/* Of the two streams that have been read from these nodes, which may be null. */
void piped_streams_fill(StreamConfig streams[2], const YamlNode *const nodes[2]);

bool stream_is_piped(const StreamConfig *stream);

/* Whether all that they will ever have is there once standard input has ended. */
bool streams_are_scripted(const StreamConfig streams[2]);

#endif
