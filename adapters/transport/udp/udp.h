/* What the UDP source and sink share. */
#ifndef SKORO_UDP_UDP_H
#define SKORO_UDP_UDP_H

#include "adapters/transport/address.h"
#include "adapters/transport/transport.h"

typedef struct {
    Addresses addresses;
    unsigned interface; /* 0 if none is named */
} UdpTargets;

bool udp_resolve(const Endpoint *endpoint, UdpTargets *targets, Problem *problem);
bool udp_is_multicast(const SocketAddress *address);

static inline bool udp_set(int descriptor, int level, int option, int value)
{
    return setsockopt(descriptor, level, option, &value, sizeof value) == 0;
}

#endif
