/* YAML in, as a tree that knows its lines; and YAML out, from JSON values. */
#ifndef SKORO_YAML_TREE_H
#define SKORO_YAML_TREE_H

#include <jansson.h>

#include "adapters/base/buffer.h"
#include "adapters/base/text.h"

typedef enum { NODE_SCALAR, NODE_LIST, NODE_MAP } NodeKind;

typedef struct Node {
    NodeKind kind;
    size_t line;
    char *text;     /* of a scalar; empty otherwise */
    bool is_null;   /* a scalar that was left out, or is ~ or null */
    bool is_tagged; /* a scalar without quotes whose leading ! was taken for a tag, and dropped */
    char *key;      /* if it is an entry of a map */
    struct Node *children;
    size_t count;
} Node;

/* Aliases and merge keys are expanded. A key may not repeat. Messages start with `name`. Call
 * node_free whatever the result. */
bool yaml_read(Node *root, const char *name, Text text, Problem *problem);
void node_free(Node *node);

const Node *node_entry(const Node *map, const char *key);

void yaml_write(json_t *json, Buffer *buffer);

#endif
