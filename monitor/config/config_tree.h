/* Reads one or more config files into a single YAML tree, with each file laid over those before it.
 * The tree is then interpreted as if it were one file, so a later file need not be complete. Every
 * node remembers its own file, for errors and relative paths.
 *
 * Maps merge by key, and checks by name. Any other value replaces the earlier one. An explicit null
 * removes it, while a key that is left empty says nothing. */
#ifndef SKORO_CONFIG_TREE_H
#define SKORO_CONFIG_TREE_H

#include "adapters/yaml_tree.h"

/* There must be at least one path, and the paths must outlive the tree. Call yaml_free whatever the
 * result. */
bool config_tree_read(YamlNode *root, const char *const *paths, size_t count, Problem *problem);

#endif
