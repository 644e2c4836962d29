/* The list of transports that users can select. To add a transport, define its `Transport` in a
 * folder of its own, and add a row to registry.c. Its config keys, command-line options and help
 * then follow from that value (see lookup.h). */
#ifndef SKORO_TRANSPORT_REGISTRY_H
#define SKORO_TRANSPORT_REGISTRY_H

/* The cluster always runs on NATS, and the demo on ZeroMQ, so they name these two directly. */
#include "adapters/transport/nats/nats_transport.h"
#include "adapters/transport/zeromq/zeromq_transport.h"

enum { MAX_TRANSPORTS = 16 };

/* Ends with a null. Messages and --help list the transports in this order. The first is the
 * default: it takes any URL whose scheme selects no other, and messages use it as their example. */
extern const Transport *const TRANSPORTS[MAX_TRANSPORTS + 1];

#endif
