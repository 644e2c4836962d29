/* Parses JSON as real senders write it. jansson refuses a whole message for one flaw, even in a
 * field that no check uses. So a refused message is repaired and parsed again, and each flaw then
 * affects only its own field. */
#ifndef SKORO_JSON_LENIENT_H
#define SKORO_JSON_LENIENT_H

#include <jansson.h>

#include "adapters/base/text.h"

/* NaN, infinity and numbers too large for jansson become strings. In a string, each invalid
 * character becomes U+0001, which no name, state or run label may contain. Returns null if the
 * repaired payload is still not JSON. */
json_t *json_read_leniently(Text payload, json_error_t *error);

#endif
