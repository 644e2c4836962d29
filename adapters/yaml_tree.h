/* YAML in, as a tree that knows its lines; and YAML out, from JSON values. */
#ifndef SKORO_YAML_TREE_H
#define SKORO_YAML_TREE_H

#include <jansson.h>

#include "adapters/base/buffer.h"
#include "adapters/base/text.h"

typedef enum { NODE_SCALAR, NODE_LIST, NODE_MAP } YamlKind;

typedef struct YamlNode {
    YamlKind kind;
    size_t line;
    char *text;     /* of a scalar; empty otherwise */
    bool is_null;   /* a scalar that was left out, or is ~ or null */
    bool is_tagged; /* a scalar without quotes whose leading ! was taken for a tag, and dropped */
    char *key;      /* if it is an entry of a map */
    struct YamlNode *children;
    size_t count;
} YamlNode;

/* Aliases and merge keys are expanded. A key may not repeat. Messages start with `name`. Call
 * yaml_free whatever the result. */
bool yaml_read(YamlNode *root, const char *name, Text text, Problem *problem);
void yaml_free(YamlNode *node);

const YamlNode *yaml_entry(const YamlNode *map, const char *key);

void yaml_write(json_t *json, Buffer *buffer);

#endif
