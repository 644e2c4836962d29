/* The value types of the keys that say how a stream's messages are encoded, and so fill in an
 * Encoding: the format, the fields of a packed record, and where the timestamp is. */
#ifndef SKORO_CONFIG_ENCODING_KEYS_H
#define SKORO_CONFIG_ENCODING_KEYS_H

#include "adapters/codec/encoding.h"
#include "keys.h"

enum { MAX_RECORD_SIZE = 1 << 20 };

extern const ValueType AS_FORMAT;         /* a pointer to a Codec */
extern const ValueType AS_LAYOUT;         /* a Layout */
extern const ValueType AS_TIMESTAMP_RULE; /* a TimestampRule */
extern const ValueType AS_TIME_UNIT;      /* an int64_t: units per second */

/* Checks that the keys for packed records suit the format and each other, and fills in the default
 * record size. `node` is the stream's section. */
bool encoding_check_layout(const ConfigReader *reader, const YamlNode *node, Encoding *encoding);

/* Removes the keys that the format does not use from a stream's printed section. */
void encoding_drop_unused_keys(const Encoding *encoding, json_t *section);

#endif
