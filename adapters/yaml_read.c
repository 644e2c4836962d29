/* Converts libyaml's document into a tree of YamlNode, as yaml_tree.h describes. */
#include <yaml.h>

#include "adapters/base/memory.h"
#include "adapters/base/names.h"
#include "yaml_tree.h"

/* Aliases can make a small file into a huge tree, and libyaml is slow on deep ones. */
enum { MAX_DEPTH = 16, MAX_NODES = 200000, MAX_TEXT = 16 << 20 };

typedef struct {
    const char *name;
    Problem *problem;
    yaml_document_t document;
    size_t nodes, text_size;
} YamlReader;

static void start_parser(yaml_parser_t *parser, Text text)
{
    yaml_parser_initialize(parser);
    yaml_parser_set_input_string(parser, (const unsigned char *)text.data, text.size);
}

static bool explain_syntax_error(const yaml_parser_t *parser, const YamlReader *reader, Text text)
{
    size_t line = parser->problem_mark.line + 1;
    const char *cause = parser->problem ? parser->problem : "it is not YAML",
               *remedy = "check its indentation and quotes";
    if (parser->error == YAML_READER_ERROR) {
        for (size_t k = 0; k < parser->problem_offset && k < text.size; k++)
            line += text.data[k] == '\n';
        remedy = "save the file as UTF-8";
    } else if (parser->problem_mark.index < text.size &&
               text.data[parser->problem_mark.index] == '\t') {
        remedy = "indent with spaces, not tabs";
    }
    return FAIL(reader->problem, "%s:%zu: %s; %s", reader->name, line, cause, remedy);
}

/* Checks the syntax, the depth and the number of documents, before libyaml builds a tree. */
static bool validate_structure(const YamlReader *reader, Text text)
{
    yaml_parser_t parser;
    start_parser(&parser, text);
    bool is_valid = true;
    size_t depth = 0, documents = 0;
    for (yaml_event_type_t type = YAML_NO_EVENT; is_valid && type != YAML_STREAM_END_EVENT;) {
        yaml_event_t event;
        if (!yaml_parser_parse(&parser, &event)) {
            is_valid = explain_syntax_error(&parser, reader, text);
            break;
        }
        type = event.type;
        bool opens = type == YAML_SEQUENCE_START_EVENT || type == YAML_MAPPING_START_EVENT;
        documents += opens && depth == 0;
        depth += opens;
        depth -= type == YAML_SEQUENCE_END_EVENT || type == YAML_MAPPING_END_EVENT;
        if (depth > MAX_DEPTH || documents > 1) {
            is_valid = FAIL(reader->problem, "%s:%zu: %s", reader->name, event.start_mark.line + 1,
                            documents > 1 ? "a second document starts here; remove the --- above"
                                          : "it is nested far deeper than any config");
        }
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    return is_valid;
}

static Text scalar_of(const yaml_node_t *source)
{
    return source->type == YAML_SCALAR_NODE
               ? (Text){(const char *)source->data.scalar.value, source->data.scalar.length}
               : text_of("");
}

static YamlNode *add_child(YamlNode *node)
{
    node->children = grow(node->children, node->count, sizeof *node->children);
    node->children[node->count] = (YamlNode){0};
    return &node->children[node->count++];
}

static bool convert(YamlReader *reader, const yaml_node_t *source, YamlNode *node, size_t depth);

static bool is_within_limits(YamlReader *reader, const yaml_node_t *source, size_t depth)
{
    reader->text_size += scalar_of(source).size;
    return (++reader->nodes <= MAX_NODES && reader->text_size <= MAX_TEXT && depth <= MAX_DEPTH) ||
           FAIL(reader->problem,
                "%s:%zu: with its aliases expanded, it is far larger than any config", reader->name,
                source->start_mark.line + 1);
}

static yaml_node_t *node_at(YamlReader *reader, int index)
{
    return yaml_document_get_node(&reader->document, index);
}

/* A quoted "<<" with a scalar value is an ordinary key. */
static bool is_merge(YamlReader *reader, const yaml_node_pair_t *pair)
{
    const yaml_node_t *key = node_at(reader, pair->key);
    return text_equals(scalar_of(key), "<<") &&
           (node_at(reader, pair->value)->type != YAML_SCALAR_NODE ||
            key->data.scalar.style == YAML_PLAIN_SCALAR_STYLE);
}

static bool add_entries(YamlReader *reader, const yaml_node_t *source, YamlNode *node, Names *keys,
                        bool is_merged, size_t depth);

/* Adds the entries of the map or maps under a << key. In a list of maps, the first wins. */
static bool merge(YamlReader *reader, const yaml_node_pair_t *pair, YamlNode *node, Names *keys,
                  size_t depth)
{
    const yaml_node_t *value = node_at(reader, pair->value);
    bool is_list = value->type == YAML_SEQUENCE_NODE;
    const yaml_node_item_t *item = is_list ? value->data.sequence.items.start : &pair->value,
                           *end = is_list ? value->data.sequence.items.top : item + 1;
    for (; item < end; item++) {
        const yaml_node_t *map = node_at(reader, *item);
        if (map->type != YAML_MAPPING_NODE)
            return FAIL(reader->problem,
                        "%s:%zu: \"<<\" merges maps; give one, such as *name, or a list of them",
                        reader->name, node_at(reader, pair->key)->start_mark.line + 1);
        if (!is_within_limits(reader, map, depth) ||
            !add_entries(reader, map, node, keys, true, depth + 1))
            return false;
    }
    return true;
}

/* `keys` holds the keys that the node already has. Repeating one is an error, except in a merged
 * map, whose entry is then ignored. */
static bool add_entries(YamlReader *reader, const yaml_node_t *source, YamlNode *node, Names *keys,
                        bool is_merged, size_t depth)
{
    const yaml_node_pair_t *first = source->data.mapping.pairs.start,
                           *end = source->data.mapping.pairs.top;
    for (const yaml_node_pair_t *pair = first; pair < end; pair++) {
        const yaml_node_t *key = node_at(reader, pair->key);
        size_t line = key->start_mark.line + 1, key_count = keys->count;
        Text name = scalar_of(key);
        if (!is_within_limits(reader, key, depth))
            return false;
        if (name.size == 0 || !text_is_printable(name))
            return FAIL(
                reader->problem,
                "%s:%zu: a key must be plain text; put a value that starts with { in quotes",
                reader->name, line);
        if (is_merge(reader, pair))
            continue;
        if (names_add(keys, name) == key_count) {
            YamlNode *child = add_child(node);
            child->key = text_copy(name);
            if (!convert(reader, node_at(reader, pair->value), child, depth + 1))
                return false;
            child->line = line;
        } else if (!is_merged) {
            return FAIL(reader->problem, "%s:%zu: the key \"%s\" is given twice; remove one",
                        reader->name, line, text_excerpt(name).text);
        }
    }
    /* Of several << keys, the last wins. */
    for (const yaml_node_pair_t *pair = end; pair > first; pair--) {
        if (is_merge(reader, pair - 1) && !merge(reader, pair - 1, node, keys, depth))
            return false;
    }
    return true;
}

/* libyaml drops a bare "!". Its only trace is that the node begins two characters before its
 * text. */
static bool has_local_tag(const yaml_node_t *source, Text text)
{
    size_t characters = 0;
    for (size_t k = 0; k < text.size; k++)
        characters += ((unsigned char)text.data[k] & 0xC0) != 0x80;
    return source->tag[0] == '!' ||
           (source->start_mark.line == source->end_mark.line && text.size > 0 &&
            source->end_mark.column - source->start_mark.column == characters + 2);
}

static bool convert(YamlReader *reader, const yaml_node_t *source, YamlNode *node, size_t depth)
{
    Text text = scalar_of(source);
    node->file = reader->name;
    node->line = source->start_mark.line + 1;
    node->text = text_copy(text);
    if (!is_within_limits(reader, source, depth))
        return false;
    if (source->type == YAML_SCALAR_NODE) {
        bool is_plain = source->data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
        node->is_tagged = is_plain && has_local_tag(source, text);
        node->is_null = is_plain && !node->is_tagged && text_is_one_of(text, "|~|null");
        return text_is_printable(text) ||
               FAIL(reader->problem, "%s:%zu: the value holds a control character; remove it",
                    reader->name, node->line);
    }
    if (source->type == YAML_MAPPING_NODE) {
        node->kind = NODE_MAP;
        Names keys = {0};
        bool is_converted = add_entries(reader, source, node, &keys, false, depth);
        names_free(&keys);
        return is_converted;
    }
    node->kind = NODE_LIST;
    for (const yaml_node_item_t *item = source->data.sequence.items.start;
         item < source->data.sequence.items.top; item++) {
        if (!convert(reader, yaml_document_get_node(&reader->document, *item), add_child(node),
                     depth + 1))
            return false;
    }
    return true;
}

bool yaml_read(YamlNode *root, const char *name, Text text, Problem *problem)
{
    *root = (YamlNode){0};
    YamlReader reader = {.name = name, .problem = problem};
    /* libyaml counts a byte order mark as a column, which would misalign the first key. */
    if (text_starts_with(text, text_of("\xEF\xBB\xBF")))
        text = text_after(text, 3);
    if (!validate_structure(&reader, text))
        return false;
    yaml_parser_t parser;
    start_parser(&parser, text);
    bool is_read =
        yaml_parser_load(&parser, &reader.document) || explain_syntax_error(&parser, &reader, text);
    if (is_read) {
        const yaml_node_t *source = yaml_document_get_root_node(&reader.document);
        is_read =
            source ? convert(&reader, source, root, 0)
                   : FAIL(problem, "%s: it is empty; `skoro monitor --help` shows a config", name);
        yaml_document_delete(&reader.document);
    }
    yaml_parser_delete(&parser);
    return is_read;
}

void yaml_free(YamlNode *node)
{
    for (size_t k = 0; k < node->count; k++)
        yaml_free(&node->children[k]);
    free(node->children);
    free(node->text);
    free(node->key);
}

const YamlNode *yaml_entry(const YamlNode *map, const char *key)
{
    for (size_t k = 0; map && map->kind == NODE_MAP && k < map->count; k++) {
        if (strcmp(map->children[k].key, key) == 0)
            return &map->children[k];
    }
    return NULL;
}
