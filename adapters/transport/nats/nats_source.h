/* Receives over NATS. Transport describes each call. */
#ifndef SKORO_NATS_NATS_SOURCE_H
#define SKORO_NATS_NATS_SOURCE_H

#include "adapters/transport/transport.h"

Source *nats_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
                         Problem *problem);
size_t nats_drain(Source *source, size_t max_count, const Receiver *receiver);
void nats_close_source(Source *source);

#endif
