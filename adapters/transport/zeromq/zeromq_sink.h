/* Sends over ZeroMQ. Transport describes each call. */
#ifndef SKORO_ZEROMQ_ZEROMQ_SINK_H
#define SKORO_ZEROMQ_ZEROMQ_SINK_H

#include "adapters/transport/transport.h"

Sink *zeromq_open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
                       Problem *problem);
bool zeromq_send(Sink *sink, const Message *message, SendPurpose purpose, Problem *problem);
void zeromq_tick(Sink *sink, const Receiver *retained);
void zeromq_close_sink(Sink *sink);

#endif
