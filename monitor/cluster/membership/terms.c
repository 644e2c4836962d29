#include "terms.h"

#include <errno.h>
#include <zlib.h>

#include "adapters/base/memory.h"
#include "adapters/event.h"
#include "adapters/yaml_tree.h"

static const char CHECKSUM[] = "checksum of reference.file";

static void drop_keys(json_t *object, const char *const *keys)
{
    for (; *keys; keys++)
        json_object_del(object, *keys);
}

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* It stays a valid config, with the same stand-in for every member's servers. */
static json_t *shared_part(const Config *config)
{
    json_t *terms = config_json(config);
    drop_keys(terms, KEYS("publish", "status_interval", "http", "http_token_file", "journal",
                          "evidence", "evidence_limit"));
    drop_keys(json_object_get(terms, "cluster"), KEYS("replicas", "mapped"));
    for (SkoroSide side = 0; side < 2; side++) {
        json_t *stream = json_object_get(terms, STREAM_NAMES[side]);
        const char *file = config->streams[side].file, *slash = file ? strrchr(file, '/') : NULL;
        drop_keys(stream,
                  KEYS("username", "password_file", "token_file", "credentials_file", "tls"));
        json_put_text(stream, "nats", file ? NULL : "servers:4222");
        json_put_text(stream, "file", slash ? slash + 1 : file);
    }
    return terms;
}

static bool add_checksum(json_t *terms, const char *path, Problem *problem)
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
    json_object_set_new(terms, CHECKSUM, json_sprintf("%08lx", sum));
    return true;
}

json_t *terms_of(const Config *config, Problem *problem)
{
    json_t *terms = shared_part(config);
    const char *golden = config->streams[SKORO_REFERENCE].file;
    if (!golden || add_checksum(terms, golden, problem))
        return terms;
    json_decref(terms);
    return NULL;
}

json_t *terms_renew(json_t *terms, Problem *problem)
{
    json_t *bare = json_copy(terms), *renewed = NULL;
    json_object_del(bare, CHECKSUM);
    Buffer text = {0};
    if (bare)
        yaml_write(bare, &text);
    Config config;
    config_init(&config);
    if (config_parse(&config, "charter", text_of(buffer_text(&text)), CONFIG_LIVE, problem)) {
        renewed = shared_part(&config);
        json_put_text(renewed, CHECKSUM, json_text_at(terms, CHECKSUM));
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

/* Goes one level into two values that differ. False if they are not of one shape. */
static bool descend(json_t **own, json_t **theirs, Buffer *path)
{
    if (json_is_object(*own) && json_is_object(*theirs)) {
        const char *key = first_differing_key(*own, *theirs);
        key = key ? key : first_differing_key(*theirs, *own);
        buffer_print(path, "%s%s", path->size > 0 ? "." : "", key);
        *own = json_object_get(*own, key);
        *theirs = json_object_get(*theirs, key);
        return true;
    }
    if (!json_is_array(*own) || !json_is_array(*theirs))
        return false;
    size_t place = 0;
    while (json_equal(json_array_get(*own, place), json_array_get(*theirs, place)))
        place++;
    buffer_print(path, "[%zu]", place);
    *own = json_array_get(*own, place);
    *theirs = json_array_get(*theirs, place);
    return true;
}

bool terms_agree(json_t *own, json_t *clusters, Problem *difference)
{
    if (json_equal(own, clusters))
        return true;
    Buffer path = {0};
    while (descend(&own, &clusters, &path))
        continue;
    problem_set(difference, "`%s` is %s here, and %s in the cluster", buffer_text(&path),
                excerpt_of(own).text, excerpt_of(clusters).text);
    buffer_free(&path);
    return false;
}

size_t terms_partitions(const json_t *terms)
{
    return (size_t)json_integer_value(
        json_object_get(json_object_get(terms, "cluster"), "partitions"));
}
