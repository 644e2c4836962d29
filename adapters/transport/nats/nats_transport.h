/* The NATS transport, over libnats. A source subscribes to plain subjects, and reports a loss if it
 * is not drained in time. A sink publishes in batches, and repeats a batch until the server, or
 * JetStream if that is asked for, has confirmed it. A cluster uses nats_client.h directly. */
#ifndef SKORO_NATS_NATS_TRANSPORT_H
#define SKORO_NATS_NATS_TRANSPORT_H

#include "adapters/transport/transport.h"

extern const Transport TRANSPORT_NATS;

#endif
