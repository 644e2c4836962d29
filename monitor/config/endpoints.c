#include "endpoints.h"

#include "adapters/base/memory.h"
#include "adapters/transport/registry.h"
#include "values.h"

const ConfigKey CURVE_KEYS[] = {
    {"secret_key_file", &AS_PATH, .offset = offsetof(CurveFiles, secret_key_file)},
    {"server_key_file", &AS_PATH, .offset = offsetof(CurveFiles, server_key_file)},
    {"allowed_keys_file", &AS_PATH, .offset = offsetof(CurveFiles, allowed_keys_file)},
    {0},
};

const ConfigKey TLS_KEYS[] = {
    {"ca_file", &AS_PATH, .offset = offsetof(TlsFiles, ca_file)},
    {"certificate_file", &AS_PATH, .offset = offsetof(TlsFiles, certificate_file)},
    {"key_file", &AS_PATH, .offset = offsetof(TlsFiles, key_file)},
    {0},
};

/* NATS takes a list of servers, which is kept with commas between. */
static char *join_servers(const YamlNode *list)
{
    Buffer servers = {0};
    for (size_t k = 0; k < list->count; k++)
        buffer_print(&servers, "%s%s", k > 0 ? "," : "", list->children[k].text);
    return servers.data ? servers.data : string_copy("");
}

static bool read_address(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                         void *field)
{
    Endpoint *endpoint = field;
    const Transport *transport = transport_named(key->name);
    if (endpoint->transport)
        return REFUSE(reader, node, "\"%s\" and \"%s\" do not go together; keep one",
                      endpoint->transport->key, key->name);
    endpoint->transport = transport;
    endpoint->address = transport == &TRANSPORT_NATS && node->kind == NODE_LIST
                            ? join_servers(node)
                            : string_copy(node->text);
    /* The value is not quoted back, since it may hold a password. */
    return transport->is_address(endpoint->address) ||
           REFUSE(reader, node, "\"%s\" must be an address such as %s", key->name,
                  transport->example);
}

static json_t *write_address(const ConfigKey *key, const void *field)
{
    const Endpoint *endpoint = field;
    return endpoint->transport == transport_named(key->name) ? json_string(endpoint->address)
                                                             : NULL;
}

const ValueType AS_ADDRESS = {read_address, write_address};

bool endpoint_check(const ConfigReader *reader, const YamlNode *map, const Endpoint *socket,
                    const Endpoint *broker)
{
    bool is_zeromq = transport_is_zeromq(socket->transport);
    bool is_broker = transport_is_broker(broker->transport),
         is_nats = broker->transport == &TRANSPORT_NATS;
    const struct {
        const char *key, *needs;
        bool is_met;
    } NEEDS[] = {{"curve", "\"connect\" or \"bind\"", is_zeromq},
                 {"interface", "\"udp\"", socket->transport == &TRANSPORT_UDP},
                 {"username", "\"mqtt\" or \"nats\"", is_broker},
                 {"password_file", "\"username\"", broker->username != NULL},
                 {"token_file", "\"nats\"", is_nats},
                 {"credentials_file", "\"nats\"", is_nats},
                 {"tls", "\"mqtt\" or \"nats\"", is_broker}};
    for (size_t k = 0; k < COUNT_OF(NEEDS); k++) {
        const YamlNode *node = config_entry(map, NEEDS[k].key);
        if (node && !NEEDS[k].is_met)
            return REFUSE(reader, node, "\"%s\" works only with %s; add that, or remove this",
                          NEEDS[k].key, NEEDS[k].needs);
    }

    const YamlNode *curve = yaml_entry(map, "curve"), *tls = yaml_entry(map, "tls");
    if (curve && (!socket->curve.secret_key_file ||
                  !socket->curve.server_key_file == !socket->curve.allowed_keys_file))
        return REFUSE(reader, curve,
                      "\"curve\" needs secret_key_file, and either allowed_keys_file (as the "
                      "server) or server_key_file (as the client)");
    if (tls && (!broker->tls.ca_file || !broker->tls.certificate_file != !broker->tls.key_file))
        return REFUSE(
            reader, tls,
            "\"tls\" needs ca_file, and both or neither of certificate_file and key_file");
    return true;
}
