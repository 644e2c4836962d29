/* The general value types that the tables of keys use. */
#ifndef SKORO_VALUES_H
#define SKORO_VALUES_H

#include "keys.h"

extern const ValueType AS_TEXT;     /* a char *, which the config owns */
extern const ValueType AS_PATH;     /* a text, resolved against the config's folder */
extern const ValueType AS_FORMULA;  /* a text that must parse as a formula */
extern const ValueType AS_NAMES;    /* Names, from one name or a list */
extern const ValueType AS_NUMBER;   /* a double */
extern const ValueType AS_DURATION; /* a double in seconds, from a text such as 20ms */
extern const ValueType AS_COUNT;    /* a size_t */
extern const ValueType AS_BYTES;    /* a size_t, from a text such as 64KiB */
extern const ValueType AS_FLAG;     /* a bool */

/* These read and print a map of texts, held as a JSON object. `what` describes the map in an
 * error. */
bool text_map_read(const ConfigReader *reader, const YamlNode *node, const char *what,
                   json_t **map);
json_t *text_map_write(const ConfigKey *key, const void *field);

#endif
