#include "subjects.h"

#include <stdlib.h>

#include "adapters/transport/nats/nats_client.h"

size_t partition_of(const Config *config, Text rig)
{
    /* FNV-1a. */
    uint32_t hash = 2166136261U;
    for (size_t k = 0; k < rig.size; k++)
        hash = (hash ^ (unsigned char)rig.data[k]) * 16777619U;
    return hash % config->cluster.partitions;
}

ClusterName cluster_subject(const Config *config, const char *format, ...)
{
    ClusterName name;
    int size = snprintf(name.text, sizeof name.text, NATS_OWN_PREFIX ".%s.", config->cluster.name);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name.text + size, sizeof name.text - (size_t)size, format, arguments);
    va_end(arguments);
    return name;
}

static ClusterName stream_for(const Config *config, const char *what)
{
    ClusterName name;
    snprintf(name.text, sizeof name.text, "skoro-%s-%s", config->cluster.name, what);
    return name;
}

ClusterName samples_stream(const Config *config)
{
    return stream_for(config, "samples");
}

ClusterName state_stream(const Config *config)
{
    return stream_for(config, "state");
}

void add_sample_subjects(const Config *config, Names *filters)
{
    for (const StreamConfig *stream = config->streams; stream < config->streams + 2; stream++) {
        for (size_t k = 0; k < stream->topics.count; k++)
            nats_filters_add(filters, stream->topics.items[k]);
    }
}

ClusterName heartbeat_subject(const Config *config)
{
    return cluster_subject(config, "members");
}

ClusterName request_subject(const Config *config, const char *member_id)
{
    return cluster_subject(config, "ask.%s", member_id);
}

ClusterName probe_subject(const Config *config)
{
    return cluster_subject(config, "probe.%zu", config->cluster.partitions);
}

static void write_mapping(const Config *config, const char *pattern, Buffer *text)
{
    Buffer rest = {0};
    size_t wildcards = 0, rig = 0;
    for (const char *at = pattern; *at != '\0'; at += *at == '.') {
        Text level = {at, strcspn(at, ".")};
        if (*at == '*' || memchr(at, '{', level.size))
            buffer_print(&rest, ".{{wildcard(%zu)}}", ++wildcards);
        else
            buffer_print(&rest, ".%.*s", (int)level.size, at);
        rig = text_equals(level, TOPIC_RIG) ? wildcards : rig;
        at += level.size;
    }
    char *filter = topic_subscription(pattern, TOPICS_NATS);
    json_t *line = json_pack("{s o}", filter,
                             json_sprintf("%s.{{partition(%zu,%zu)}}%s",
                                          cluster_subject(config, "samples").text,
                                          config->cluster.partitions, rig, buffer_text(&rest)));
    /* A server's config quotes strings as JSON does. */
    char *quoted = json_dumps(line, JSON_EMBED);
    buffer_print(text, "  %s\n", quoted);
    free(quoted);
    json_decref(line);
    free(filter);
    buffer_free(&rest);
}

void cluster_write_mappings(const Config *config, Buffer *text)
{
    Names patterns = {0};
    buffer_add_text(text, "mappings {\n");
    for (const StreamConfig *stream = config->streams; stream < config->streams + 2; stream++) {
        for (size_t k = 0; k < stream->topics.count; k++) {
            size_t count = patterns.count;
            if (names_add(&patterns, text_of(stream->topics.items[k])) == count)
                write_mapping(config, stream->topics.items[k], text);
        }
    }
    buffer_print(text, "  \"%s\": \"%s\"\n}\n", probe_subject(config).text,
                 cluster_subject(config, "mapped").text);
    names_free(&patterns);
}
