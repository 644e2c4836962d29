/* Receives over UDP. Transport describes each call. */
#ifndef SKORO_UDP_UDP_SOURCE_H
#define SKORO_UDP_UDP_SOURCE_H

#include "adapters/transport/transport.h"

Source *udp_open_source(const Endpoint *endpoint, const SourceOptions *options, Link *link,
                        Problem *problem);
size_t udp_drain(Source *source, size_t max_count, const Receiver *receiver);
void udp_close_source(Source *source);

#endif
