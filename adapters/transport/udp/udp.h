/* What the UDP source and sink share. */
#ifndef SKORO_UDP_UDP_H
#define SKORO_UDP_UDP_H

#include "adapters/transport/address.h"
#include "adapters/transport/transport.h"

typedef struct {
    Addresses addresses;
    unsigned interface; /* 0 if none is named */
} UdpTargets;

bool resolve_targets(const Endpoint *endpoint, UdpTargets *targets, Problem *problem);
bool is_multicast_group(const SocketAddress *address);

static inline bool set_socket_option(int descriptor, int level, int option, int value)
{
    return setsockopt(descriptor, level, option, &value, sizeof value) == 0;
}

#endif
