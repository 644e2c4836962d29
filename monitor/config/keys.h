/* One table for each section says how its keys are read, printed and suggested. */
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
    const char *path; /* of the file; for a node with no line, the name of an option */
    ConfigUse use;
    Problem *problem;
} ConfigReader;

typedef struct ConfigKey ConfigKey;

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
    const char *unset;          /* the word for "not given": a null text, a NaN, or SIZE_MAX */
    double min, max;            /* of a number; a `most` of 0 means no bound */
    const char *const *choices; /* ending with a null; for a flag, its words for false and true */
    const ConfigKey *keys;      /* of a section */
    const void *context;        /* for the type's functions, or for `generate` */
    /* A row with this function has no name or type. It stands for the keys that the function adds,
     * which are not known at compile time. */
    void (*generate)(const ConfigKey *row, KeyList *keys);
};

void key_list_add(KeyList *keys, ConfigKey key);

/* A `least` that refuses 0. */
#define ABOVE_ZERO 1e-300

extern const ValueType AS_SECTION;

/* Sets the problem with the node's place in front, and is false. */
#define REFUSE(reader, node, ...) (reader_report_error(reader, node, __VA_ARGS__), false)
PRINTF_LIKE(3, 4)
void reader_report_error(const ConfigReader *reader, const YamlNode *node, const char *format, ...);

/* Says what the node must be, and is false. */
bool reader_expect(const ConfigReader *reader, const YamlNode *node, const char *what);

/* The node's place among the choices. */
bool reader_choose(const ConfigReader *reader, const YamlNode *node, const char *const *choices,
                   size_t *chosen);

/* An entry that is null keeps its default. */
bool keys_read(const ConfigReader *reader, const YamlNode *map, const ConfigKey *table,
               void *object);
json_t *keys_write(const ConfigKey *table, const void *object);

/* Sets one key of the table, which must have it, from the text of an option. */
bool keys_set(const ConfigKey *table, void *object, const char *name, const char *option,
              const char *text, Problem *problem);

/* The entry if it was given and is not null. */
const YamlNode *config_entry(const YamlNode *map, const char *key);

#endif
