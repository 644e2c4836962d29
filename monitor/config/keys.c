#include "keys.h"

#include "adapters/base/memory.h"

void reader_report_error(const ConfigReader *reader, const YamlNode *node, const char *format, ...)
{
    Buffer text = {0};
    if (node->line > 0)
        buffer_print(&text, "%s:%zu: ", node->file, node->line);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprint(&text, format, arguments);
    va_end(arguments);
    problem_set(reader->problem, "%s", buffer_text(&text));
    buffer_free(&text);
}

bool reader_expect(const ConfigReader *reader, const YamlNode *node, const char *what)
{
    const char *quote = node->line > 0 && node->key ? "\"" : "",
               *name = node->key ? node->key : "this";
    if (node->kind != NODE_SCALAR || node->is_null)
        return REFUSE(reader, node, "%s%s%s must be %s", quote, name, quote, what);
    return REFUSE(reader, node, "%s%s%s must be %s, not \"%s\"", quote, name, quote, what,
                  text_excerpt(text_of(node->text)).text);
}

bool reader_choose(const ConfigReader *reader, const YamlNode *node, const char *const *choices,
                   size_t *chosen)
{
    for (*chosen = 0; choices[*chosen]; ++*chosen) {
        if (text_is_one_of(text_of(node->text), choices[*chosen]))
            return true;
    }
    Buffer list = {0};
    for (size_t k = 0; choices[k]; k++)
        buffer_print(&list, "%s%s", k == 0 ? "" : choices[k + 1] ? ", " : " or ", choices[k]);
    reader_expect(reader, node, buffer_text(&list));
    buffer_free(&list);
    return false;
}

const YamlNode *config_entry(const YamlNode *map, const char *key)
{
    const YamlNode *entry = yaml_entry(map, key);
    return entry && !entry->is_null ? entry : NULL;
}

void key_list_add(KeyList *keys, ConfigKey key)
{
    keys->items = grow(keys->items, keys->count, sizeof key);
    keys->items[keys->count++] = key;
}

/* Replaces each generating row by its keys. The caller frees the result, which ends with a key that
 * has no name. */
static ConfigKey *expand(const ConfigKey *table)
{
    KeyList keys = {0};
    for (const ConfigKey *row = table; row->name || row->generate; row++) {
        if (row->generate)
            row->generate(row, &keys);
        else
            key_list_add(&keys, *row);
    }
    key_list_add(&keys, (ConfigKey){0});
    return keys.items;
}

static bool read_entry(const ConfigReader *reader, const YamlNode *entry, const ConfigKey *keys,
                       void *object)
{
    Spelling spelling = {.word = entry->key};
    for (const ConfigKey *key = keys; key->name; key++) {
        if (strcmp(key->name, entry->key) == 0)
            return entry->is_null ||
                   key->type->read(reader, entry, key, (char *)object + key->offset);
        spelling_offer(&spelling, key->name);
    }
    return REFUSE(reader, entry, "unknown key \"%s\"; did you mean \"%s\"?",
                  text_excerpt(text_of(entry->key)).text, spelling.nearest);
}

static bool read_map(const ConfigReader *reader, const YamlNode *map, const ConfigKey *keys,
                     void *object)
{
    if (map->kind != NODE_MAP) {
        char *what = string_print("a map with keys such as \"%s\"", keys->name);
        reader_expect(reader, map, what);
        free(what);
        return false;
    }
    for (size_t k = 0; k < map->count; k++) {
        if (!read_entry(reader, &map->children[k], keys, object))
            return false;
    }
    return true;
}

bool keys_read(const ConfigReader *reader, const YamlNode *map, const ConfigKey *table,
               void *object)
{
    ConfigKey *keys = expand(table);
    bool is_read = read_map(reader, map, keys, object);
    free(keys);
    return is_read;
}

json_t *keys_write(const ConfigKey *table, const void *object)
{
    ConfigKey *keys = expand(table);
    json_t *json = json_object();
    for (const ConfigKey *key = keys; key->name; key++) {
        json_t *value = key->type->write(key, (const char *)object + key->offset);
        if (value)
            json_object_set_new(json, key->name, value);
    }
    free(keys);
    return json;
}

static bool read_section(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                         void *field)
{
    return keys_read(reader, node, key->keys, field);
}

static json_t *write_section(const ConfigKey *key, const void *field)
{
    json_t *json = keys_write(key->keys, field);
    if (json_object_size(json) > 0)
        return json;
    json_decref(json);
    return NULL;
}

const ValueType AS_SECTION = {read_section, write_section};

bool keys_set(const ConfigKey *table, void *object, const char *name, const char *option,
              const char *text, Problem *problem)
{
    const ConfigKey *key = table;
    while (key->generate || strcmp(key->name, name) != 0)
        key++;
    YamlNode node = {.text = (char *)text, .key = (char *)option};
    return key->type->read(&(ConfigReader){CONFIG_FILES, problem}, &node, key,
                           (char *)object + key->offset);
}
