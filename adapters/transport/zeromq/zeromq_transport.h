/* The ZeroMQ transport: a source is a SUB socket, and a sink is a PUB or XPUB socket. Either end
 * may bind while the other connects, so there are two `Transport` values. A message is
 * [topic][payload] or [payload], and CURVE can secure the connection. */
#ifndef SKORO_ZEROMQ_ZEROMQ_TRANSPORT_H
#define SKORO_ZEROMQ_ZEROMQ_TRANSPORT_H

#include "adapters/transport/transport.h"

extern const Transport TRANSPORT_CONNECT, TRANSPORT_BIND;

#endif
