/* Receives over ZeroMQ. Transport describes each call. */
#ifndef SKORO_ZEROMQ_ZEROMQ_SOURCE_H
#define SKORO_ZEROMQ_ZEROMQ_SOURCE_H

#include "adapters/transport/transport.h"

Source *zeromq_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
                           Problem *problem);
size_t zeromq_drain(Source *source, size_t max_count, const Receiver *receiver);
void zeromq_close_source(Source *source);

#endif
