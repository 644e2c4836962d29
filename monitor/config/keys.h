/* Each section of a config is described by one table of keys. A row gives a key's name, its type,
 * and the offset of its field in the section's struct. This module uses the table to read the
 * section from YAML, to print it as JSON, and to suggest the nearest key for a misspelt one. */
#ifndef SKORO_KEYS_H
#define SKORO_KEYS_H

#include <stddef.h>

#include "adapters/base/json.h"
#include "adapters/base/number.h"
#include "adapters/yaml_tree.h"

typedef enum {
    CONFIG_LIVE,  /* both streams are required, and every default is filled in */
    CONFIG_FILES, /* only the checks are required */
} ConfigUse;

typedef struct {
    ConfigUse use;
    Problem *problem;
} ConfigReader;

typedef struct ConfigKey ConfigKey;

/* How one type of value is read into its field, and printed from it. */
typedef struct {
    bool (*read)(const ConfigReader *reader, const YamlNode *node, const ConfigKey *key,
                 void *field);
    json_t *(*write)(const ConfigKey *key, const void *field); /* null leaves the key out */
} ValueType;

/* A table that is built at run time. */
typedef struct {
    ConfigKey *items;
    size_t count;
} KeyList;

/* A row of a table. A table ends with a zeroed row. */
struct ConfigKey {
    const char *name;
    const ValueType *type;
    size_t offset;
    const char *unset;          /* the word for "no value", stored as null, NaN or SIZE_MAX */
    double min, max;            /* of a number; a `max` of 0 means no limit */
    const char *const *choices; /* ends with a null; for a flag, the words for false and true */
    const ConfigKey *keys;      /* the table of a section */
    const void *context;        /* for the type's functions, or for `generate` */
    /* A row with this function has no name or type. It stands for the keys that the function adds,
     * which are not known at compile time. */
    void (*generate)(const ConfigKey *row, KeyList *keys);
};

void key_list_add(KeyList *keys, ConfigKey key);

/* A `min` that refuses 0. */
#define ABOVE_ZERO 1e-300

extern const ValueType AS_SECTION; /* a struct, as described by ConfigKey.keys */

/* Sets the reader's problem, with the node's file and line in front, and evaluates to false. A node
 * on line 0 stands for a command-line option, and has no file. */
#define REFUSE(reader, node, ...) (reader_report_error(reader, node, __VA_ARGS__), false)
PRINTF_LIKE(3, 4)
void reader_report_error(const ConfigReader *reader, const YamlNode *node, const char *format, ...);

/* Reports that the node "must be" `what`, and returns false. */
bool reader_expect(const ConfigReader *reader, const YamlNode *node, const char *what);

/* Sets `chosen` to the index of the node's text in `choices`, which ends with a null. Fails,
 * listing the choices, if the text is none of them. */
bool reader_choose(const ConfigReader *reader, const YamlNode *node, const char *const *choices,
                   size_t *chosen);

/* Reads a YAML map into the struct that the table describes. A null entry keeps its default. */
bool keys_read(const ConfigReader *reader, const YamlNode *map, const ConfigKey *table,
               void *object);
json_t *keys_write(const ConfigKey *table, const void *object);

/* Sets one key from the text of a command-line option. The table must have the key as a fixed
 * row. */
bool keys_set(const ConfigKey *table, void *object, const char *name, const char *option,
              const char *text, Problem *problem);

/* Returns the map's entry for the key, or null if the entry is missing or is YAML's null. */
const YamlNode *config_entry(const YamlNode *map, const char *key);

#endif
