/* Sends over UDP. Transport describes each call. */
#ifndef SKORO_UDP_UDP_SINK_H
#define SKORO_UDP_UDP_SINK_H

#include "adapters/transport/transport.h"

Sink *udp_open_sink(const Endpoint *endpoint, const SinkOptions *options, Link *link,
                    Problem *problem);
bool udp_send(Sink *sink, const Message *message, SendPurpose purpose, Problem *problem);
void udp_close_sink(Sink *sink);

#endif
