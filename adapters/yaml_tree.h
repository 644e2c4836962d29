/* Reads and writes the YAML of configs, with libyaml. Reading gives a tree whose nodes know their
 * line, for error messages, and whose scalars stay text for the config to interpret. Size and depth
 * are limited. Writing starts from JSON values. */
#ifndef SKORO_YAML_TREE_H
#define SKORO_YAML_TREE_H

#include <jansson.h>

#include "adapters/base/buffer.h"
#include "adapters/base/text.h"

typedef enum { NODE_SCALAR, NODE_LIST, NODE_MAP } YamlKind;

typedef struct YamlNode {
    YamlKind kind;
    const char *file; /* the name that yaml_read was given */
    size_t line;      /* from 1; for an entry of a map, the line of its key */
    char *text;       /* of a scalar; empty otherwise */
    bool is_null;     /* a scalar that was left out, or is ~ or null */
    bool is_tagged;   /* a scalar without quotes whose leading ! was taken for a tag, and dropped */
    char *key;        /* null unless the node is an entry of a map */
    struct YamlNode *children;
    size_t count;
} YamlNode;

/* Aliases and merge keys are expanded, and a repeated key is an error. Error messages start with
 * `name`, which must outlive the tree. Call yaml_free whatever the result. */
bool yaml_read(YamlNode *root, const char *name, Text text, Problem *problem);
void yaml_free(YamlNode *node);

/* Returns null if `map` is null, is not a map, or lacks the key. */
const YamlNode *yaml_entry(const YamlNode *map, const char *key);

void yaml_write(json_t *json, Buffer *buffer);

#endif
