/* With `skoro monitor --stdin`, a stream for which the config gives no source is piped: a script
 * writes its samples to standard input, as lines of JSON. */
#ifndef SKORO_PIPED_H
#define SKORO_PIPED_H

#include "streams.h"

/* Connects each stream that has no source to standard input. `nodes` are the streams' sections in
 * the config, and each may be null. */
void piped_streams_fill(StreamConfig streams[2], const YamlNode *const nodes[2]);

bool stream_is_piped(const StreamConfig *stream);

/* Whether the system is piped and the reference is not on a network, so that no sample can arrive
 * after standard input has ended. */
bool streams_are_scripted(const StreamConfig streams[2]);

#endif
