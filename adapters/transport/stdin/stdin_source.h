/* Standard input as a source: each line is a topic, a space and a payload. The line "end" ends it,
 * as the end of the file does. */
#ifndef SKORO_STDIN_STDIN_SOURCE_H
#define SKORO_STDIN_STDIN_SOURCE_H

#include "adapters/transport/transport.h"

Source *stdin_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
                          Problem *problem);
size_t stdin_drain(Source *source, size_t max_count, const Receiver *receiver);
void stdin_close_source(Source *source);

#endif
