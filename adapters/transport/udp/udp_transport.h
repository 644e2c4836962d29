/* The UDP transport: each datagram is one message, and has no topic. A source listens on a port or
 * joins a multicast group. Nothing here has a thread, and the host name is resolved once, when the
 * source or sink is opened. */
#ifndef SKORO_UDP_UDP_TRANSPORT_H
#define SKORO_UDP_UDP_TRANSPORT_H

#include "adapters/transport/transport.h"

extern const Transport TRANSPORT_UDP;

#endif
