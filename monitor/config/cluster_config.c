#include "cluster_config.h"

#include "adapters/event.h"
#include "adapters/transport/nats/nats_transport.h"
#include "skoro/skoro.h"
#include "values.h"

enum { MAX_CLUSTER_NAME_LENGTH = 64 };

const Transport *const CLUSTER_TRANSPORT = &TRANSPORT_NATS;

#define AT(member) .offset = offsetof(ClusterConfig, member)

const ConfigKey CLUSTER_KEYS[] = {
    {"name", &AS_TEXT, AT(name)},
    {"partitions", &AS_COUNT, AT(partitions), .min = 1, .max = MAX_PARTITIONS},
    {"lease", &AS_DURATION, AT(lease), .min = 0.1, .max = 3600},
    {"replicas", &AS_COUNT, AT(replicas), .unset = "auto", .min = 1, .max = 5},
    {"keep", &AS_DURATION, AT(keep), .min = 1, .max = 1e8},
    {"mapped", &AS_FLAG, AT(is_mapped)},
    {0},
};

static bool is_plain_name(const char *name)
{
    static const char ALLOWED[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
    return strlen(name) <= MAX_CLUSTER_NAME_LENGTH && name[strspn(name, ALLOWED)] == '\0';
}

static bool has_rig_as_level(const char *topic)
{
    const char *rig = strstr(topic, TOPIC_RIG);
    return rig && (rig == topic || rig[-1] == '.') && strchr(".", rig[strlen(TOPIC_RIG)]);
}

static bool check_stream(const ConfigReader *reader, const YamlNode *node,
                         const ClusterConfig *cluster, const StreamConfig *stream,
                         const Endpoint *servers)
{
    if (stream->model.path)
        return REFUSE(reader, config_entry(node, "fmu"),
                      "a cluster cannot take over a model's state; run the model as a publisher "
                      "on NATS, or remove \"cluster\"");
    if (stream->file)
        return true;
    if (stream->endpoint.transport != CLUSTER_TRANSPORT || stream->topics.count == 0)
        return REFUSE(reader, node, "in a cluster, \"%s\" needs \"nats\" and \"topic\"", node->key);
    if (!endpoint_equals(&stream->endpoint, servers))
        return REFUSE(
            reader, node,
            "a cluster stores both streams on the same servers; give them the same \"nats\", "
            "credentials and \"tls\"");
    for (size_t k = 0; k < stream->topics.count; k++) {
        const char *topic = stream->topics.items[k];
        if (strchr("*>{", topic[0]))
            return REFUSE(reader, config_entry(node, "topic"),
                          "\"%s\" could match the servers' own subjects; in a cluster, begin it "
                          "with a plain word",
                          topic);
        if (cluster->is_mapped && !has_rig_as_level(topic))
            return REFUSE(reader, config_entry(node, "topic"),
                          "\"mapped\" needs " TOPIC_RIG " as a whole level of each topic; correct "
                          "\"%s\", or remove \"mapped\"",
                          topic);
    }
    return true;
}

bool cluster_check(const ConfigReader *reader, const YamlNode *root, const ClusterConfig *cluster,
                   const StreamConfig streams[2])
{
    const YamlNode *node = config_entry(root, "cluster");
    if (!node)
        return true;
    if (!cluster->name)
        return REFUSE(reader, node, "\"cluster\" needs a name, such as {name: plant}");
    if (!is_plain_name(cluster->name))
        return reader_expect(reader, config_entry(node, "name"),
                             "up to 64 letters, digits, _ and -");
    if (streams[SKORO_SYSTEM].may_be_piped)
        return REFUSE(reader, node,
                      "a script cannot run a member of a cluster; remove --stdin, or \"cluster\"");
    for (SkoroSide side = 2; side-- > 0;) {
        if (!check_stream(reader, config_entry(root, STREAM_NAMES[side]), cluster, &streams[side],
                          &streams[SKORO_SYSTEM].endpoint))
            return false;
    }
    return true;
}
