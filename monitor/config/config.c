#include "config.h"

#include "adapters/base/memory.h"
#include "adapters/codec/formats.h"
#include "adapters/os/console.h"
#include "adapters/transport/address.h"
#include "config_tree.h"
#include "derivation.h"
#include "endpoint_keys.h"
#include "piped.h"
#include "unused_keys.h"
#include "values.h"

static const ConfigKey PUBLISH_KEYS[] = {
    {.generate = add_event_socket_keys, .offset = offsetof(PublishConfig, socket)},
    {.generate = add_event_broker_keys, .offset = offsetof(PublishConfig, broker)},
    {"prefix", &AS_TEXT, .offset = offsetof(PublishConfig, prefix)},
    {"name", &AS_TEXT, .offset = offsetof(PublishConfig, name)},
    {"format", &AS_FLAG, offsetof(PublishConfig, as_json),
     .choices = (const char *const[]){"msgpack", "json", NULL}},
    {0},
};

static const ConfigKey RIGS_KEYS[] = {
    {"limit", &AS_COUNT, offsetof(RigsConfig, limit), .min = 1, .max = 100000},
    {"forget_after", &AS_DURATION, offsetof(RigsConfig, forget_after), .unset = "never",
     .min = ABOVE_ZERO},
    {"names", &AS_NAMES, .offset = offsetof(RigsConfig, names)},
    {0},
};

#define AT(member) .offset = offsetof(Config, member)

static const ConfigKey TOP_KEYS[] = {
    {"reference", &AS_STREAM, AT(streams[SKORO_REFERENCE])},
    {"system", &AS_STREAM, AT(streams[SKORO_SYSTEM])},
    {"publish", &AS_SECTION, AT(publish), .keys = PUBLISH_KEYS},
    {"checks", &AS_CHECKS, AT(checks)},
    {"rigs", &AS_SECTION, AT(rigs), .keys = RIGS_KEYS},
    {"cluster", &AS_SECTION, AT(cluster), .keys = CLUSTER_KEYS},
    {"status_interval", &AS_DURATION, AT(status_interval), .min = 0.001},
    {"run_events", &AS_FLAG, AT(run_events)},
    {"http", &AS_TEXT, AT(http), .unset = "off"},
    {"http_token_file", &AS_PATH, AT(http_token_file)},
    {"journal", &AS_PATH, AT(journal), .unset = "off"},
    {"evidence", &AS_PATH, AT(evidence), .unset = "off"},
    {"evidence_limit", &AS_BYTES, AT(evidence_limit), .min = 1024},
    {0},
};

void config_init(Config *config)
{
    *config = (Config){.rigs = {.limit = 1024, .forget_after = 600},
                       .cluster = CLUSTER_DEFAULTS,
                       .status_interval = 1,
                       .evidence_limit = DEFAULT_EVIDENCE_LIMIT};
    stream_config_init(&config->streams[0]);
    stream_config_init(&config->streams[1]);
}

void config_free(Config *config)
{
    stream_config_free(&config->streams[0]);
    stream_config_free(&config->streams[1]);
    endpoint_free(&config->publish.socket);
    endpoint_free(&config->publish.broker);
    free(config->publish.prefix);
    free(config->publish.name);
    checks_free(&config->checks);
    names_free(&config->rigs.names);
    free(config->cluster.name);
    free(config->http);
    free(config->http_token_file);
    free(config->journal);
    free(config->evidence);
    names_free(&config->warnings);
}

bool config_has_rigs(const Config *config)
{
    return stream_has_placeholder(&config->streams[0], TOPIC_RIG) ||
           stream_has_placeholder(&config->streams[1], TOPIC_RIG);
}

/* Catches a `rename` that was written in the wrong direction. */
static bool check_rename_direction(const ConfigReader *reader, const YamlNode *node,
                                   const Names *signals)
{
    const YamlNode *rename = config_entry(node, "rename");
    for (size_t k = 0; rename && k < rename->count; k++) {
        const YamlNode *entry = &rename->children[k];
        if (names_find(signals, text_of(entry->key)) == NO_NAME &&
            names_find(signals, text_of(entry->text)) != NO_NAME)
            return REFUSE(reader, entry,
                          "\"rename\" goes from the check's name to the stream's; write %s: %s",
                          entry->text, entry->key);
    }
    return true;
}

/* Checks that a packed stream has every field that a signal or formula needs. `text` may be
 * null. */
static bool check_layout(const ConfigReader *reader, const YamlNode *node,
                         const StreamConfig *stream, bool is_formula, const char *text)
{
    const Encoding *encoding = &stream->encoding;
    if (!text || !encoding->codec->has_layout || stream_has_placeholder(stream, TOPIC_SIGNAL))
        return true;
    Derivation derivation;
    bool is_valid = (is_formula ? derivation_of_formula : derivation_of_signal)(
        &derivation, stream->derive, text, reader->problem);
    for (size_t k = 0; is_valid && k < derivation.count; k++) {
        char *name = stream_name_for(stream, derivation.inputs[k].name);
        is_valid =
            layout_find(&encoding->layout, name) ||
            REFUSE(reader, config_entry(node, "layout"),
                   "the layout has no field \"%s\", which a check needs; add it, or use \"rename\"",
                   name);
        free(name);
    }
    derivation_free(&derivation);
    return is_valid;
}

static bool check_fields(const ConfigReader *reader, const YamlNode *node, const Config *config,
                         SkoroSide side, const Names *signals)
{
    const StreamConfig *stream = &config->streams[side];
    bool is_valid = check_layout(reader, node, stream, true, stream->trigger);
    for (size_t k = 0; is_valid && k < signals->count; k++)
        is_valid = check_layout(reader, node, stream, false, signals->items[k]);
    for (size_t k = 0; is_valid && k < config->checks.count; k++)
        is_valid = check_layout(reader, node, stream, true, config->checks.items[k].when[side]);
    return is_valid;
}

/* Whether both streams would get the same numbers, so that no alarm could ever be raised. */
static bool compares_with_itself(const Config *config, const Names *signals)
{
    const StreamConfig *reference = &config->streams[0], *system = &config->streams[1];
    if (!reference->endpoint.transport ||
        !endpoint_equals(&reference->endpoint, &system->endpoint) ||
        reference->encoding.layout.count + reference->encoding.columns.count > 0)
        return false;
    bool has_common_topic = reference->topics.count == 0 || system->topics.count == 0;
    for (size_t k = 0; k < reference->topics.count; k++)
        has_common_topic |=
            names_find(&system->topics, text_of(reference->topics.items[k])) != NO_NAME;
    for (size_t k = 0; has_common_topic && k < signals->count; k++) {
        const char *name = signals->items[k];
        bool is_derived =
            json_text_at(reference->derive, name) || json_text_at(system->derive, name);
        char *own[2] = {stream_name_for(reference, name), stream_name_for(system, name)};
        bool is_same = strcmp(own[0], own[1]) == 0;
        free(own[0]);
        free(own[1]);
        if (!is_derived && is_same)
            return true;
    }
    return false;
}

static bool check_streams(const ConfigReader *reader, const YamlNode *root, const Config *config,
                          const Names *signals)
{
    const YamlNode *nodes[2] = {config_entry(root, "reference"), config_entry(root, "system")};
    for (SkoroSide side = 0; side < 2; side++) {
        if (!nodes[side] && config->streams[side].may_be_piped)
            continue;
        if (!nodes[side])
            return REFUSE(reader, root,
                          "the key \"%s\" is missing; add it with where to listen, such as "
                          "%s: %s",
                          TOP_KEYS[side].name, TRANSPORTS[0]->key, TRANSPORTS[0]->example);
        if (!check_rename_direction(reader, nodes[side], signals) ||
            !check_fields(reader, nodes[side], config, side, signals))
            return false;
    }
    if (config->streams[SKORO_SYSTEM].file)
        return REFUSE(reader, config_entry(nodes[1], "file"),
                      "only the reference can be a file; compare two files with `skoro check`");
    if (config->streams[SKORO_SYSTEM].model.path)
        return REFUSE(reader, config_entry(nodes[1], "fmu"),
                      "only the reference can be a model; move it there");
    if (compares_with_itself(config, signals))
        return REFUSE(reader, nodes[1],
                      "both streams would read the same messages and compare them with themselves; "
                      "give each its own \"topic\", or \"rename\" one side's signals");
    return signals->count <= MAX_SIGNALS ||
           REFUSE(reader, config_entry(root, "checks"),
                  "a monitor is limited to %d signals; use a second one", MAX_SIGNALS);
}

static bool check_rig_name(const ConfigReader *reader, const YamlNode *node, const Config *config,
                           const char *name)
{
    if (strlen(name) > MAX_RIG_NAME_LENGTH || strpbrk(name, "{+#"))
        return REFUSE(reader, node,
                      "a listed rig's name has at most %d bytes, and no {, + or #; correct \"%s\"",
                      MAX_RIG_NAME_LENGTH, name);
    for (SkoroSide side = 0; side < 2; side++) {
        const Transport *transport = config->streams[side].endpoint.transport;
        const TopicRules *rules = &TOPIC_RULES[transport ? transport->syntax : TOPICS_FLAT];
        if (rules->reserved && strpbrk(name, rules->reserved))
            return REFUSE(reader, node, "on %s, a rig's name has no %s; correct \"%s\"",
                          rules->name, rules->reserved_text, name);
    }
    return true;
}

static bool check_rigs(const ConfigReader *reader, const YamlNode *root, const Config *config)
{
    const YamlNode *node = config_entry(root, "rigs");
    if (node && !config_has_rigs(config))
        return REFUSE(reader, node,
                      "\"rigs\" works only with " TOPIC_RIG
                      " in a topic; add that, or remove this");
    const Names *names = &config->rigs.names;
    for (size_t k = 0; k < names->count; k++) {
        if (!check_rig_name(reader, config_entry(node, "names"), config, names->items[k]))
            return false;
    }
    return names->count <= config->rigs.limit ||
           REFUSE(reader, node, "there are more names than the limit of %zu rigs; raise \"limit\"",
                  config->rigs.limit);
}

static bool publishes_events(const Config *config)
{
    return config->publish.socket.transport || config->publish.broker.transport ||
           config->cluster.name;
}

/* A prefix that no broker uses must still suit the first kind of broker. */
static TopicSyntax prefix_syntax(const Config *config)
{
    const Transport *broker =
        config->cluster.name ? CLUSTER_TRANSPORT : config->publish.broker.transport;
    return (broker ? broker : transports_for(FOR_EVENT_BROKER).items[0])->syntax;
}

static bool check_outputs(const ConfigReader *reader, const YamlNode *root, Config *config)
{
    const YamlNode *node = config_entry(root, "publish");
    PublishConfig *publish = &config->publish;
    if (node && !publishes_events(config)) {
        WordList keys = {0};
        list_address_keys(FOR_EVENT_SOCKET, &keys);
        list_address_keys(FOR_EVENT_BROKER, &keys);
        return REFUSE(reader, node, "\"publish\" needs %s", word_list_join(&keys, "", " or ").text);
    }
    TopicSyntax syntax = prefix_syntax(config);
    if (publish->prefix && !topic_is_literal(publish->prefix, syntax))
        return reader_expect(reader, config_entry(node, "prefix"),
                             TOPIC_RULES[syntax].literal_text);
    if (publish->prefix && !publish->broker.transport && !config->cluster.name)
        config_warn(&config->warnings, config_entry(node, "prefix"),
                    "\"prefix\" is not used, since no events go to a broker");
    if ((publish->broker.transport || config->cluster.name) && !publish->prefix)
        publish->prefix = string_copy(DEFAULT_EVENT_PREFIX);
    if (config->http && !is_host_port(config->http))
        return reader_expect(reader, config_entry(root, "http"),
                             "an address such as 127.0.0.1:8080");
    return endpoint_check_settings(reader, node, &publish->socket, FOR_EVENT_SOCKET) &&
           endpoint_check_settings(reader, node, &publish->broker, FOR_EVENT_BROKER) &&
           endpoint_check_sections(reader, node, &publish->socket, FOR_EVENT_SOCKET) &&
           endpoint_check_sections(reader, node, &publish->broker, FOR_EVENT_BROKER);
}

static bool find_unused_keys(const ConfigReader *reader, const YamlNode *root, Config *config)
{
    for (SkoroSide side = 0; side < 2; side++) {
        const YamlNode *node = config_entry(root, TOP_KEYS[side].name);
        if (!node)
            continue;
        if (reader->use == CONFIG_LIVE)
            unused_keys_of_source(node, &config->streams[side], &config->warnings);
        if (!unused_keys_of_names(reader, node, config->streams, side, &config->checks,
                                  &config->warnings))
            return false;
    }
    return true;
}

static bool check_sections(const ConfigReader *reader, const YamlNode *root, Config *config)
{
    if (config->checks.count == 0)
        return REFUSE(reader, root,
                      "there is no check; add \"checks\", such as [{name: drive, signals: {speed: "
                      "0.5}, time_tolerance: 20ms}]");
    if (!find_unused_keys(reader, root, config))
        return false;
    if (reader->use == CONFIG_FILES)
        return true;
    if (config->streams[SKORO_SYSTEM].may_be_piped)
        piped_streams_fill(config->streams, (const YamlNode *[]){config_entry(root, "reference"),
                                                                 config_entry(root, "system")});
    Names signals = checks_signals(&config->checks);
    bool is_valid = check_streams(reader, root, config, &signals) &&
                    check_rigs(reader, root, config) && check_outputs(reader, root, config) &&
                    cluster_check(reader, root, &config->cluster, config->streams);
    if (!config_has_rigs(config))
        config->cluster.partitions = 1;
    names_free(&signals);
    return is_valid;
}

bool config_read(Config *config, const YamlNode *root, ConfigUse use, Problem *problem)
{
    ConfigReader reader = {use, problem};
    return keys_read(&reader, root, TOP_KEYS, config) && check_sections(&reader, root, config);
}

bool config_parse(Config *config, const char *path, Text text, ConfigUse use, Problem *problem)
{
    YamlNode root;
    bool is_valid =
        yaml_read(&root, path, text, problem) && config_read(config, &root, use, problem);
    yaml_free(&root);
    return is_valid;
}

bool config_load(Config *config, const char *const *paths, size_t count, ConfigUse use,
                 Problem *problem)
{
    YamlNode root;
    bool is_valid =
        config_tree_read(&root, paths, count, problem) && config_read(config, &root, use, problem);
    yaml_free(&root);
    return is_valid;
}

void config_log_warnings(const Config *config)
{
    for (size_t k = 0; k < config->warnings.count; k++)
        log_line("warning: %s", config->warnings.items[k]);
}

json_t *config_json(const Config *config)
{
    json_t *json = keys_write(TOP_KEYS, config);
    if (!config_has_rigs(config))
        json_object_del(json, "rigs");
    if (!publishes_events(config))
        json_object_del(json, "publish");
    if (!config->cluster.name)
        json_object_del(json, "cluster");
    if (!config->evidence)
        json_object_del(json, "evidence_limit");
    return json;
}
