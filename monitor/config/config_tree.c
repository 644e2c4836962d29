#include "config_tree.h"

#include "adapters/base/memory.h"
#include "check_config.h"
#include "streams.h"

enum { MAX_CONFIG_SIZE = 4 << 20, MAX_SHORT_KEYS = 2 };

/* The places in a config that merge differently. */
typedef enum {
    PLACE_TOP,
    PLACE_STREAM,
    PLACE_TIME,
    PLACE_CHECKS,
    PLACE_CHECK,
    PLACE_SIGNALS,
    PLACE_SIGNAL,
    PLACE_TIME_TOLERANCE,
    PLACE_WHEN,
    PLACE_OTHER,
    PLACES
} ConfigPlace;

/* The keys that a single value stands for, as `speed: 0.5` does for `speed: {tolerance: 0.5}`. */
static const char *const SHORT_FORMS[PLACES][MAX_SHORT_KEYS] = {
    [PLACE_SIGNAL] = {"tolerance"},
    [PLACE_TIME_TOLERANCE] = {"early", "late"},
    [PLACE_WHEN] = {"reference"},
};

static ConfigPlace place_of(ConfigPlace parent, const char *key)
{
    static const struct {
        const char *key;
        ConfigPlace parent, place;
    } PATHS[] = {{"reference", PLACE_TOP, PLACE_STREAM},
                 {"system", PLACE_TOP, PLACE_STREAM},
                 {"time", PLACE_STREAM, PLACE_TIME},
                 {"checks", PLACE_TOP, PLACE_CHECKS},
                 {"signals", PLACE_CHECK, PLACE_SIGNALS},
                 {"time_tolerance", PLACE_CHECK, PLACE_TIME_TOLERANCE},
                 {"when", PLACE_CHECK, PLACE_WHEN}};
    for (size_t k = 0; k < COUNT_OF(PATHS); k++) {
        if (PATHS[k].parent == parent && strcmp(PATHS[k].key, key) == 0)
            return PATHS[k].place;
    }
    return parent == PLACE_SIGNALS ? PLACE_SIGNAL : PLACE_OTHER;
}

/* Moves the child into the node, and leaves it empty. */
static void adopt(YamlNode *node, YamlNode *child)
{
    node->children = reallocate(node->children, node->count + 1, sizeof *child);
    node->children[node->count++] = *child;
    *child = (YamlNode){0};
}

static void remove_child(YamlNode *node, size_t index)
{
    yaml_free(&node->children[index]);
    node->count--;
    memmove(&node->children[index], &node->children[index + 1],
            (node->count - index) * sizeof *node->children);
}

static void expand_short_form(YamlNode *node, ConfigPlace place)
{
    if (node->kind != NODE_SCALAR || node->is_null || !SHORT_FORMS[place][0])
        return;
    for (size_t k = 0; k < MAX_SHORT_KEYS && SHORT_FORMS[place][k]; k++)
        adopt(node, &(YamlNode){.file = node->file,
                                .line = node->line,
                                .text = string_copy(node->text),
                                .is_tagged = node->is_tagged,
                                .key = string_copy(SHORT_FORMS[place][k])});
    node->kind = NODE_MAP;
    node->text[0] = '\0';
}

/* A stream has one source, so a later one takes the place of an earlier one of any kind. */
static void remove_replaced_source(YamlNode *base, const YamlNode *over)
{
    bool has_source = false;
    for (size_t k = 0; k < over->count; k++)
        has_source |= stream_key_is_source(over->children[k].key) && !over->children[k].is_null;
    for (size_t k = base->count; has_source && k-- > 0;) {
        const char *key = base->children[k].key;
        if (stream_key_is_source(key) && !yaml_entry(over, key))
            remove_child(base, k);
    }
}

static void lay_over(YamlNode *base, YamlNode *over, ConfigPlace place);

static void merge_maps(YamlNode *base, YamlNode *over, ConfigPlace place)
{
    if (place == PLACE_STREAM)
        remove_replaced_source(base, over);
    for (YamlNode *entry = over->children; entry < over->children + over->count; entry++) {
        const YamlNode *earlier = yaml_entry(base, entry->key);
        size_t index = earlier ? (size_t)(earlier - base->children) : 0;
        if (!earlier)
            adopt(base, entry);
        else if (!entry->is_null)
            lay_over(&base->children[index], entry, place_of(place, entry->key));
        else if (entry->text[0] != '\0')
            remove_child(base, index);
    }
}

static const char *check_name(const YamlNode *check)
{
    const YamlNode *name = config_entry(check, "name");
    return name ? name->text : DEFAULT_CHECK_NAME;
}

/* An earlier check merges only once, so a name that one file has twice is still refused later. */
static void merge_checks(YamlNode *base, YamlNode *over)
{
    size_t count = base->count;
    bool *is_merged = allocate(count, sizeof *is_merged);
    for (YamlNode *check = over->children; check < over->children + over->count; check++) {
        size_t index = 0;
        while (index < count && strcmp(check_name(&base->children[index]), check_name(check)) != 0)
            index++;
        if (index == count || is_merged[index]) {
            adopt(base, check);
            continue;
        }
        is_merged[index] = true;
        lay_over(&base->children[index], check, PLACE_CHECK);
    }
    free(is_merged);
}

/* Takes what it needs out of `over`, which the caller still frees. */
static void lay_over(YamlNode *base, YamlNode *over, ConfigPlace place)
{
    if (base->kind == NODE_MAP || over->kind == NODE_MAP) {
        expand_short_form(base, place);
        expand_short_form(over, place);
    }
    /* The forms of `time` exclude each other, so it is replaced whole. */
    if (base->kind == NODE_MAP && over->kind == NODE_MAP && place != PLACE_TIME) {
        merge_maps(base, over, place);
    } else if (base->kind == NODE_LIST && over->kind == NODE_LIST && place == PLACE_CHECKS) {
        merge_checks(base, over);
    } else {
        yaml_free(base);
        *base = *over;
        *over = (YamlNode){0};
        return;
    }
    /* If the merged keys do not go together, the later file is the one to look at. */
    base->file = over->file;
    base->line = over->line;
}

static bool read_file(YamlNode *root, const char *path, Problem *problem)
{
    Buffer file = {0};
    *root = (YamlNode){0};
    bool is_read = buffer_read_file(&file, path, MAX_CONFIG_SIZE, problem) &&
                   yaml_read(root, path, (Text){file.data, file.size}, problem);
    buffer_free(&file);
    return is_read;
}

bool config_tree_read(YamlNode *root, const char *const *paths, size_t count, Problem *problem)
{
    bool is_read = read_file(root, paths[0], problem);
    /* A file that is not a map stays as the root, where it is refused. */
    for (size_t k = 1; is_read && k < count && root->kind == NODE_MAP; k++) {
        YamlNode over;
        is_read = read_file(&over, paths[k], problem);
        if (is_read)
            lay_over(root, &over, PLACE_TOP);
        yaml_free(&over);
    }
    return is_read;
}
