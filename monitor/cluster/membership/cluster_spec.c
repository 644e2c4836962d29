#include "cluster_spec.h"

#include <errno.h>
#include <zlib.h>

#include "adapters/base/memory.h"
#include "adapters/event.h"
#include "adapters/yaml_tree.h"

static const char SPEC_KEY[] = "charter";
static const char CHECKSUM_KEY[] = "checksum of reference.file";

static void drop_keys(json_t *object, const char *const *keys)
{
    for (; *keys; keys++)
        json_object_del(object, *keys);
}

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Drops the keys in which members may differ. The result is still a valid config, so a placeholder
 * stands for the servers' addresses. */
static json_t *shared_part(const Config *config)
{
    json_t *shared_config = config_json(config);
    drop_keys(shared_config, KEYS("publish", "status_interval", "http", "http_token_file",
                                  "journal", "evidence", "evidence_limit"));
    drop_keys(json_object_get(shared_config, "cluster"), KEYS("replicas", "mapped"));
    for (SkoroSide side = 0; side < 2; side++) {
        json_t *stream = json_object_get(shared_config, STREAM_NAMES[side]);
        const char *file = config->streams[side].file, *slash = file ? strrchr(file, '/') : NULL;
        drop_keys(stream,
                  KEYS("username", "password_file", "token_file", "credentials_file", "tls"));
        json_put_text(stream, "nats", file ? NULL : "servers:4222");
        json_put_text(stream, "file", slash ? slash + 1 : file);
    }
    return shared_config;
}

static bool add_checksum(json_t *shared_config, const char *path, Problem *problem)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return FAIL(problem, "%s: %s", path, strerror(errno));
    uLong sum = 0;
    Bytef block[1 << 14];
    for (size_t size = sizeof block; size == sizeof block;) {
        size = fread(block, 1, sizeof block, file);
        sum = crc32_z(sum, block, size);
    }
    fclose(file);
    json_object_set_new(shared_config, CHECKSUM_KEY, json_sprintf("%08lx", sum));
    return true;
}

json_t *shared_config_of(const Config *config, Problem *problem)
{
    json_t *shared_config = shared_part(config);
    const char *recording = config->streams[SKORO_REFERENCE].file;
    if (!recording || add_checksum(shared_config, recording, problem))
        return shared_config;
    json_decref(shared_config);
    return NULL;
}

/* Parses a shared config that any version has written, which fills in this version's defaults. So a
 * key that is new in this version makes no difference. Returns null if the config does not
 * parse. */
static json_t *with_current_defaults(json_t *shared_config, Problem *problem)
{
    json_t *bare = json_copy(shared_config), *renewed = NULL;
    json_object_del(bare, CHECKSUM_KEY);
    Buffer text = {0};
    if (bare)
        yaml_write(bare, &text);
    Config config;
    config_init(&config);
    if (config_parse(&config, "the cluster's config", text_of(buffer_text(&text)), CONFIG_LIVE,
                     problem)) {
        renewed = shared_part(&config);
        json_put_text(renewed, CHECKSUM_KEY, json_text_at(shared_config, CHECKSUM_KEY));
    }
    config_free(&config);
    buffer_free(&text);
    json_decref(bare);
    return renewed;
}

static Excerpt excerpt_of(json_t *value)
{
    if (json_is_number(value))
        return text_excerpt(text_of(number_text(json_number_value(value)).text));
    Buffer text = {0};
    json_t *list = json_pack("[O?]", value);
    json_write(list, &text);
    Excerpt excerpt =
        text_excerpt(value ? (Text){text.data + 1, text.size - 2} : text_of("not set"));
    json_decref(list);
    buffer_free(&text);
    return excerpt;
}

static const char *first_differing_key(json_t *a, const json_t *b)
{
    for (void *entry = json_object_iter(a); entry; entry = json_object_iter_next(a, entry)) {
        const char *key = json_object_iter_key(entry);
        if (!json_equal(json_object_iter_value(entry), json_object_get(b, key)))
            return key;
    }
    return NULL;
}

/* Steps from two values that differ to their first members that differ, and extends the path.
 * Returns false unless both are objects or both are arrays. */
static bool descend(json_t **own, json_t **stored, Buffer *path)
{
    if (json_is_object(*own) && json_is_object(*stored)) {
        const char *key = first_differing_key(*own, *stored);
        key = key ? key : first_differing_key(*stored, *own);
        buffer_print(path, "%s%s", path->size > 0 ? "." : "", key);
        *own = json_object_get(*own, key);
        *stored = json_object_get(*stored, key);
        return true;
    }
    if (!json_is_array(*own) || !json_is_array(*stored))
        return false;
    size_t index = 0;
    while (json_equal(json_array_get(*own, index), json_array_get(*stored, index)))
        index++;
    buffer_print(path, "[%zu]", index);
    *own = json_array_get(*own, index);
    *stored = json_array_get(*stored, index);
    return true;
}

/* If the configs differ, `difference` names the first key that does. */
static bool configs_agree(json_t *own, json_t *stored, Problem *difference)
{
    if (json_equal(own, stored))
        return true;
    Buffer path = {0};
    while (descend(&own, &stored, &path))
        continue;
    problem_set(difference, "`%s` is %s here, and %s in the cluster", buffer_text(&path),
                excerpt_of(own).text, excerpt_of(stored).text);
    buffer_free(&path);
    return false;
}

static size_t partitions_in(const json_t *shared_config)
{
    return (size_t)json_integer_value(
        json_object_get(json_object_get(shared_config, "cluster"), "partitions"));
}

static JoinResult write_spec(Store *store, JoinRequest *request, uint64_t generation,
                             uint64_t revision)
{
    ClusterSpec spec = {generation, 0};
    if (!cluster_streams_last_sample(store, &spec.start))
        return JOIN_RETRY;
    json_t *json = json_pack("{sI sI sO}", "generation", (json_int_t)generation, "start",
                             (json_int_t)spec.start, "terms", request->shared_config);
    Buffer text = {0};
    json_write(json, &text);
    problem_set(store->cause, "another monitor is storing the cluster's config");
    bool is_done = store_compare_and_swap(store, SPEC_KEY, (Text){text.data, text.size},
                                          &revision) == STORE_DONE;
    buffer_free(&text);
    json_decref(json);
    if (is_done)
        request->spec = spec;
    return is_done ? JOIN_ADMITTED : JOIN_RETRY;
}

static bool may_replace(const JoinRequest *request, const json_t *shared_config, Problem *cause)
{
    if (!request->wants_to_replace)
        return FAIL(cause,
                    "%s; use the cluster's config, or stop its monitors and start one with "
                    "--replace-checks",
                    cause->text);
    if (!request->is_alone)
        return FAIL(cause, "%s; stop its other monitors before you replace its checks",
                    cause->text);
    /* No member would clear the alarms of a partition that is gone. */
    return partitions_in(request->shared_config) >= partitions_in(shared_config) ||
           FAIL(cause,
                "it has %zu partitions, and cannot have fewer; keep them, or give a new "
                "`cluster.name`",
                partitions_in(shared_config));
}

static JoinResult admit_or_replace(Store *store, JoinRequest *request, json_t *found,
                                   uint64_t revision)
{
    ClusterSpec spec = {(uint64_t)json_integer_value(json_object_get(found, "generation")),
                        (uint64_t)json_integer_value(json_object_get(found, "start"))};
    json_t *stored = with_current_defaults(json_object_get(found, "terms"), store->cause),
           *own = with_current_defaults(request->shared_config, store->cause);
    if (!stored)
        problem_set(store->cause, "a later version of skoro seems to have made it (%s)",
                    store->cause->text);
    JoinResult result = JOIN_REFUSED;
    if (stored && own && configs_agree(own, stored, store->cause)) {
        request->spec = spec;
        result = JOIN_ADMITTED;
    } else if (may_replace(request, json_object_get(found, "terms"), store->cause)) {
        result = write_spec(store, request, spec.generation + 1, revision);
    }
    json_decref(own);
    json_decref(stored);
    return result;
}

static JoinResult consult_spec(Store *store, JoinRequest *request)
{
    Buffer text = {0};
    uint64_t revision = 0, known = request->spec.generation;
    StoreResult read_result = store_get(store, SPEC_KEY, &text, &revision);
    json_t *found = json_loads(buffer_text(&text), 0, NULL);
    JoinResult result = JOIN_RETRY;
    if (read_result == STORE_ABSENT)
        result = write_spec(store, request, known > 0 ? known : 1, 0);
    else if (read_result == STORE_DONE)
        result = admit_or_replace(store, request, found, revision);
    json_decref(found);
    buffer_free(&text);
    return result;
}

/* Refuses the member for an error that no retry can cure. */
static JoinResult explain_failure(const Store *store)
{
    if (store->error == JSStreamSubjectOverlapErr)
        problem_set(store->cause, "another stream already stores these topics; remove it, or give "
                                  "the `cluster.name` of the cluster that it belongs to");
    else if (store->error == JSStreamReplicasNotSupportedErr)
        problem_set(store->cause,
                    "a single server can keep only one copy; remove `cluster.replicas`, or "
                    "run several servers as a cluster");
    else
        return JOIN_RETRY;
    return JOIN_REFUSED;
}

JoinResult cluster_spec_join(Store *store, JoinRequest *request)
{
    if (!cluster_streams_ensure_state(store, &request->replication))
        return explain_failure(store);
    JoinResult result = consult_spec(store, request);
    if (result != JOIN_ADMITTED || cluster_streams_ensure_samples(store, &request->replication))
        return result;
    return explain_failure(store);
}
