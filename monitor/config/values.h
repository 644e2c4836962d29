/* The plain types of value that a key can have. */
#ifndef SKORO_VALUES_H
#define SKORO_VALUES_H

#include "keys.h"

extern const ValueType AS_TEXT, AS_PATH, AS_FORMULA, AS_NAMES, AS_NUMBER, AS_DURATION, AS_COUNT,
    AS_BYTES, AS_FLAG;

/* For a map of texts, held as a JSON object. `what` is as for reader_expect. */
bool text_map_read(const ConfigReader *reader, const YamlNode *node, const char *what,
                   json_t **map);
json_t *text_map_write(const ConfigKey *key, const void *field);

#endif
