#include "values.h"

#include <math.h>

#include "adapters/base/json.h"
#include "adapters/base/memory.h"
#include "adapters/base/names.h"
#include "adapters/sample/formula.h"

static bool is_unset(const YamlNode *node, const ConfigKey *key)
{
    return key->unset && text_is_one_of(text_of(node->text), key->unset);
}

static json_t *write_unset(const ConfigKey *key)
{
    return key->unset ? json_string(key->unset) : NULL;
}

static bool read_text(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                      void *field)
{
    if (node->kind != NODE_SCALAR || node->text[0] == '\0')
        return reader_expect(reader, node, "some text");
    char **text = field;
    free(*text);
    *text = is_unset(node, key) || (key->unset && strcmp(node->text, "false") == 0)
                ? NULL
                : string_copy(node->text);
    return true;
}

static json_t *write_text(const ConfigKey *key, const void *field)
{
    const char *text = *(char *const *)field;
    return text ? json_string(text) : write_unset(key);
}

static bool read_path(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                      void *field)
{
    char **path = field;
    /* A config that comes through a pipe has no folder of its own. */
    bool is_piped = text_starts_with(text_of(node->file), text_of("/dev/fd/"));
    const char *slash = is_piped ? NULL : strrchr(node->file, '/');
    if (!read_text(reader, node, key, path))
        return false;
    if (*path && **path != '/' && slash) {
        free(*path);
        *path = string_print("%.*s/%s", (int)(slash - node->file), node->file, node->text);
    }
    return true;
}

static bool read_formula(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                         void *field)
{
    if (node->is_tagged)
        return REFUSE(reader, node, "YAML takes a leading ! for a tag; put the formula in quotes");
    if (node->kind != NODE_SCALAR || node->text[0] == '\0')
        return reader_expect(reader, node, "a formula in quotes, such as \"speed > 5\"");
    Formula *formula = formula_create(node->text, reader->problem);
    formula_destroy(formula);
    return formula ? read_text(reader, node, key, field)
                   : REFUSE(reader, node, "%s: in \"%s\", %s", node->key,
                            text_excerpt(text_of(node->text)).text, reader->problem->text);
}

static bool read_names(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                       void *field)
{
    (void)key;
    Names *names = field;
    if (node->kind == NODE_MAP)
        return reader_expect(reader, node,
                             "a name or a list of names; put one that starts with { in quotes");
    bool is_list = node->kind == NODE_LIST;
    for (const YamlNode *item = is_list ? node->children : node;
         names->count < (is_list ? node->count : 1); item++) {
        size_t before = names->count;
        if (item->kind != NODE_SCALAR || (is_list && item->text[0] == '\0'))
            return reader_expect(reader, node, "a name or a list of names");
        if (item->text[0] == '\0')
            break;
        if (names_add(names, text_of(item->text)) != before)
            return REFUSE(reader, item, "\"%s\" is listed twice; remove one", item->text);
    }
    return true;
}

static json_t *write_names(const ConfigKey *key, const void *field)
{
    (void)key;
    const Names *names = field;
    if (names->count <= 1)
        return names->count == 1 ? json_string(names->items[0]) : NULL;
    return json_of_names(names);
}

static bool check_range(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                        double number)
{
    if (number >= key->min && (key->max == 0 || number <= key->max))
        return true;
    NumberText bound = number_text(number < key->min ? key->min : key->max);
    char what[sizeof bound.text + 16];
    snprintf(what, sizeof what, "at %s %s", number < key->min ? "least" : "most", bound.text);
    return reader_expect(reader, node,
                         number < key->min && key->min == ABOVE_ZERO ? "above 0" : what);
}

static bool read_real(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                      double *number, bool (*parse)(Text, double *), const char *what)
{
    *number = NAN;
    if (is_unset(node, key))
        return true;
    return parse(text_of(node->text), number) ? check_range(reader, node, key, *number)
                                              : reader_expect(reader, node, what);
}

static bool read_number(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                        void *field)
{
    return read_real(reader, node, key, field, number_parse, "a number such as 0.5");
}

static json_t *write_number(const ConfigKey *key, const void *field)
{
    double number = *(const double *)field;
    return isfinite(number) ? json_real(number) : write_unset(key);
}

static bool read_duration(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                          void *field)
{
    return read_real(reader, node, key, field, duration_parse,
                     "a duration such as 250us, 20ms, 1.5s or 2min");
}

static json_t *write_duration(const ConfigKey *key, const void *field)
{
    double seconds = *(const double *)field, reread = 0;
    if (!isfinite(seconds))
        return write_unset(key);
    NumberText text = duration_text(seconds);
    return duration_parse(text_of(text.text), &reread) && reread == seconds ? json_string(text.text)
                                                                            : json_real(seconds);
}

static const struct {
    const char *suffix;
    double bytes;
} BYTE_UNITS[] = {{"GiB", 1 << 30}, {"MiB", 1 << 20}, {"KiB", 1 << 10}, {"GB", 1e9},
                  {"MB", 1e6},      {"kB", 1e3},      {"B", 1},         {"", 1}};

static bool parse_bytes(Text text, double *bytes)
{
    for (size_t k = 0; k < COUNT_OF(BYTE_UNITS); k++) {
        size_t size = strlen(BYTE_UNITS[k].suffix);
        if (text.size > size &&
            text_is_one_of(text_after(text, text.size - size), BYTE_UNITS[k].suffix) &&
            number_parse((Text){text.data, text.size - size}, bytes)) {
            *bytes = floor(*bytes * BYTE_UNITS[k].bytes);
            return *bytes < 0x1p53;
        }
    }
    return false;
}

static bool parse_count(Text text, double *count)
{
    return number_parse(text, count) && *count == floor(*count) && *count < 0x1p53;
}

static bool read_size(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                      size_t *size, bool (*parse)(Text, double *), const char *what)
{
    double number = 0;
    if (!read_real(reader, node, key, &number, parse, what))
        return false;
    *size = number < (double)SIZE_MAX ? (size_t)number : SIZE_MAX;
    return true;
}

static bool read_count(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                       void *field)
{
    return read_size(reader, node, key, field, parse_count, "a whole number");
}

static json_t *write_count(const ConfigKey *key, const void *field)
{
    size_t count = *(const size_t *)field;
    return count == SIZE_MAX ? write_unset(key) : json_integer((json_int_t)count);
}

static bool read_bytes(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                       void *field)
{
    return read_size(reader, node, key, field, parse_bytes, "a size such as 4096, 64KiB or 1GiB");
}

static json_t *write_bytes(const ConfigKey *key, const void *field)
{
    (void)key;
    double bytes = (double)*(const size_t *)field;
    size_t unit = 0;
    while (fmod(bytes, BYTE_UNITS[unit].bytes) != 0)
        unit++;
    return json_sprintf("%.0f%s", bytes / BYTE_UNITS[unit].bytes, BYTE_UNITS[unit].suffix);
}

static bool read_flag(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                      void *field)
{
    size_t chosen = text_is_one_of(text_of(node->text), "true|yes|on");
    if (key->choices && !reader_choose(reader, node, key->choices, &chosen))
        return false;
    if (!key->choices && !chosen && !text_is_one_of(text_of(node->text), "false|no|off"))
        return reader_expect(reader, node, "true or false");
    *(bool *)field = chosen;
    return true;
}

static json_t *write_flag(const ConfigKey *key, const void *field)
{
    bool flag = *(const bool *)field;
    return key->choices ? json_string(key->choices[flag]) : json_boolean(flag);
}

bool text_map_read(const ConfigReader *reader, const YamlNode *node, const char *what, json_t **map)
{
    *map = json_object();
    for (size_t k = 0; k < node->count; k++) {
        const YamlNode *entry = &node->children[k];
        if (!entry->key || entry->text[0] == '\0')
            return reader_expect(reader, node, what);
        json_put_text(*map, entry->key, entry->text);
    }
    return node->kind == NODE_MAP || reader_expect(reader, node, what);
}

json_t *text_map_write(const ConfigKey *key, const void *field)
{
    (void)key;
    return json_incref(*(json_t *const *)field);
}

const ValueType AS_TEXT = {read_text, write_text};
const ValueType AS_PATH = {read_path, write_text};
const ValueType AS_FORMULA = {read_formula, write_text};
const ValueType AS_NAMES = {read_names, write_names};
const ValueType AS_NUMBER = {read_number, write_number};
const ValueType AS_DURATION = {read_duration, write_duration};
const ValueType AS_COUNT = {read_count, write_count};
const ValueType AS_BYTES = {read_bytes, write_bytes};
const ValueType AS_FLAG = {read_flag, write_flag};
