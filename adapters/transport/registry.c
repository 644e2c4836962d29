#include "registry.h"

#include <stdlib.h>

#include "adapters/transport/mqtt/mqtt_transport.h"
#include "adapters/transport/udp/udp_transport.h"

const Transport *const TRANSPORTS[] = {&TRANSPORT_CONNECT, &TRANSPORT_BIND, &TRANSPORT_UDP,
                                       &TRANSPORT_MQTT,    &TRANSPORT_NATS, NULL};

const Transport *transport_named(const char *key)
{
    const Transport *const *transport = TRANSPORTS;
    while (*transport && strcmp((*transport)->key, key) != 0)
        transport++;
    return *transport;
}

bool transport_is_zeromq(const Transport *transport)
{
    return transport == &TRANSPORT_CONNECT || transport == &TRANSPORT_BIND;
}

bool transport_is_broker(const Transport *transport)
{
    return transport && transport->syntax != TOPICS_FLAT;
}

Endpoint endpoint_of_url(const char *url)
{
    const char *rest = strstr(url, "://");
    char *scheme = text_copy((Text){url, rest ? (size_t)(rest - url) : 0});
    const Transport *transport = transport_named(scheme);
    free(scheme);
    if (rest && transport)
        return (Endpoint){.transport = transport, .address = string_copy(rest + strlen("://"))};
    return (Endpoint){.transport = &TRANSPORT_CONNECT, .address = string_copy(url)};
}
