/* Every transport, by its key in a config. */
#ifndef SKORO_REGISTRY_H
#define SKORO_REGISTRY_H

#include "transport.h"

extern const Transport TRANSPORT_CONNECT, TRANSPORT_BIND, TRANSPORT_UDP, TRANSPORT_MQTT;

/* Only a source, and no config or address names it. */
extern const Transport TRANSPORT_STDIN;

/* Ends with a null. */
extern const Transport *const TRANSPORTS[];

const Transport *transport_named(const char *key);
bool transport_is_zeromq(const Transport *transport);

/* Reads a ZeroMQ address to connect to, udp://HOST:PORT or mqtt://HOST:PORT. */
Endpoint endpoint_of_url(const char *url);

#endif
