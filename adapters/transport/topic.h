/* A topic pattern matches whole topics. It may hold {rig} and {signal}, once each. Where topics
 * have levels, a placeholder stays within one, and MQTT's + and # are understood. */
#ifndef SKORO_TOPIC_H
#define SKORO_TOPIC_H

#include "adapters/base/buffer.h"
#include "adapters/base/text.h"

#define TOPIC_RIG "{rig}"
#define TOPIC_SIGNAL "{signal}"

/* What the placeholders matched. The data is null for one that the pattern lacks. */
typedef struct {
    Text rig, signal;
} TopicParts;

bool topic_is_valid(const char *pattern, bool has_levels, Problem *problem);
bool topic_match(const char *pattern, Text topic, bool has_levels, TopicParts *parts);

/* The caller frees these. What to subscribe to: a prefix, or an MQTT filter. */
char *topic_subscription(const char *pattern, bool has_levels);
char *topic_fill(const char *pattern, const char *placeholder, const char *value);

/* Adds a name as one level of an MQTT topic, with what is special there percent-encoded. */
void topic_add_level(Buffer *topic, const char *name);

#endif
