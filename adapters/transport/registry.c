#include "registry.h"

#include <stdlib.h>

#include "adapters/transport/mqtt/mqtt_sink.h"
#include "adapters/transport/mqtt/mqtt_source.h"
#include "adapters/transport/nats/nats_client.h"
#include "adapters/transport/nats/nats_sink.h"
#include "adapters/transport/nats/nats_source.h"
#include "adapters/transport/stdin/stdin_source.h"
#include "adapters/transport/udp/udp_sink.h"
#include "adapters/transport/udp/udp_source.h"
#include "adapters/transport/zeromq/zeromq_sink.h"
#include "adapters/transport/zeromq/zeromq_source.h"
#include "address.h"

static bool is_zeromq_address(const char *address)
{
    const char *port = strrchr(address, ':');
    if (text_starts_with(text_of(address), text_of(IPC_SCHEME)))
        return strlen(address) > strlen(IPC_SCHEME);
    return text_starts_with(text_of(address), text_of("tcp://")) &&
           port > address + strlen("tcp://") && (is_digit(port[1]) || port[1] == '*');
}

#define ZEROMQ_TRANSPORT(config_key, is_binding)                                                   \
    {                                                                                              \
        .key = (config_key), .preposition = (is_binding) ? "at" : "to", .binds = (is_binding),     \
        .has_topics = true, .is_address = is_zeromq_address, .example = "tcp://127.0.0.1:5555",    \
        .open_source = zeromq_open_source, .drain = zeromq_drain,                                  \
        .close_source = zeromq_close_source, .open_sink = zeromq_open_sink, .send = zeromq_send,   \
        .tick = zeromq_tick, .close_sink = zeromq_close_sink,                                      \
    }

const Transport TRANSPORT_CONNECT = ZEROMQ_TRANSPORT("connect", false);
const Transport TRANSPORT_BIND = ZEROMQ_TRANSPORT("bind", true);

const Transport TRANSPORT_UDP = {
    .key = "udp",
    .preposition = "over UDP at",
    .is_address = is_host_port,
    .example = "127.0.0.1:5555",
    .open_source = udp_open_source,
    .drain = udp_drain,
    .close_source = udp_close_source,
    .open_sink = udp_open_sink,
    .send = udp_send,
    .close_sink = udp_close_sink,
};

const Transport TRANSPORT_MQTT = {
    .key = "mqtt",
    .preposition = "to the MQTT broker at",
    .has_topics = true,
    .syntax = TOPICS_MQTT,
    .is_address = is_host_port,
    .example = "127.0.0.1:1883",
    .open_source = mqtt_open_source,
    .drain = mqtt_drain,
    .close_source = mqtt_close_source,
    .open_sink = mqtt_open_sink,
    .send = mqtt_send,
    .tick = mqtt_tick,
    .close_sink = mqtt_close_sink,
};

const Transport TRANSPORT_NATS = {
    .key = "nats",
    .preposition = "to NATS at",
    .has_topics = true,
    .syntax = TOPICS_NATS,
    .is_address = is_nats_address,
    .example = "127.0.0.1:4222",
    .open_source = nats_open_source,
    .drain = nats_drain,
    .close_source = nats_close_source,
    .open_sink = nats_open_sink,
    .send = nats_send,
    .close_sink = nats_close_sink,
};

const Transport TRANSPORT_STDIN = {
    .key = "stdin",
    .preposition = "on",
    .has_topics = true,
    .open_source = stdin_open_source,
    .drain = stdin_drain,
    .close_source = stdin_close_source,
};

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
