/* Every transport, by its key in a config. */
#ifndef SKORO_REGISTRY_H
#define SKORO_REGISTRY_H

#include "adapters/transport/nats/nats_transport.h"
#include "adapters/transport/udp/udp_transport.h"
#include "adapters/transport/zeromq/zeromq_transport.h"

/* Ends with a null. */
extern const Transport *const TRANSPORTS[];

const Transport *transport_named(const char *key);
bool transport_is_zeromq(const Transport *transport);

/* MQTT or NATS. Takes null. */
bool transport_is_broker(const Transport *transport);

/* Reads a ZeroMQ address to connect to, or udp://, mqtt:// or nats:// and HOST:PORT. */
Endpoint endpoint_of_url(const char *url);

#endif
