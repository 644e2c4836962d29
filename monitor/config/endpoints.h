/* The keys that say where a stream or the events go. */
#ifndef SKORO_ENDPOINTS_H
#define SKORO_ENDPOINTS_H

#include "adapters/transport/transport.h"
#include "keys.h"

extern const ValueType AS_ADDRESS; /* an Endpoint, whose transport is named by the key */
extern const ConfigKey CURVE_KEYS[], TLS_KEYS[];

/* Refuses options that do not go with the endpoint's transport, or with each other. */
bool endpoint_check(const ConfigReader *reader, const YamlNode *map, const Endpoint *socket,
                    const Endpoint *broker);

#endif
