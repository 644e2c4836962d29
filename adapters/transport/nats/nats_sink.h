/* Sends over NATS. Transport describes each call. */
#ifndef SKORO_NATS_NATS_SINK_H
#define SKORO_NATS_NATS_SINK_H

#include "adapters/transport/transport.h"

Sink *nats_open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
                     Problem *problem);
bool nats_send(Sink *sink, const Message *message, SendPurpose purpose, Problem *problem);
void nats_close_sink(Sink *sink);

#endif
