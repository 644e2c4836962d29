/* JSON as senders write it. jansson refuses a whole message for one flaw, which may well be in a
 * field that nobody wants. So each flaw is rewritten, to count against its own field alone. */
#ifndef SKORO_JSON_LENIENT_H
#define SKORO_JSON_LENIENT_H

#include <jansson.h>

#include "adapters/base/text.h"

/* A number that jansson cannot hold, NaN or infinity becomes a text. In a text, whatever is no
 * character becomes U+0001, which no name, state or run may have. Null if it is no JSON even so. */
json_t *json_read_leniently(Text payload, json_error_t *error);

#endif
