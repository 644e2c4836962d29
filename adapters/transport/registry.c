#include "registry.h"

#include "adapters/transport/mqtt/mqtt_transport.h"
#include "adapters/transport/udp/udp_transport.h"

const Transport *const TRANSPORTS[MAX_TRANSPORTS + 1] = {
    &TRANSPORT_CONNECT, &TRANSPORT_BIND, &TRANSPORT_UDP, &TRANSPORT_MQTT, &TRANSPORT_NATS,
};
