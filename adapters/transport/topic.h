/* A topic pattern matches whole topics. It may hold {rig} and {signal}, once each. Where topics
 * have levels, a placeholder stays within one, and the broker's wildcards are understood. */
#ifndef SKORO_TOPIC_H
#define SKORO_TOPIC_H

#include "adapters/base/names.h"

#define TOPIC_RIG "{rig}"
#define TOPIC_SIGNAL "{signal}"

typedef enum { TOPICS_FLAT, TOPICS_MQTT, TOPICS_NATS, TOPIC_SYNTAXES } TopicSyntax;

/* The special characters of a syntax, and the words that messages use for them. */
typedef struct {
    const char *name;
    char separator;           /* stands between levels */
    char any_level;           /* the wildcard for one level */
    char all_levels;          /* the wildcard for all further levels */
    const char *literal_text; /* describes what topic_is_literal accepts */
    /* The characters for which a rig's or signal's name is refused as part of a topic. These three
     * are null if no name is refused. */
    const char *reserved;
    const char *reserved_text, *separator_text;
} TopicRules;

/* The entry of TOPICS_FLAT is all zero. */
extern const TopicRules TOPIC_RULES[TOPIC_SYNTAXES];

/* What the placeholders matched. The data is null for one that the pattern lacks. */
typedef struct {
    Text rig, signal;
} TopicParts;

bool topic_is_valid(const char *pattern, TopicSyntax syntax, Problem *problem);
bool topic_match(const char *pattern, Text topic, TopicSyntax syntax, TopicParts *parts);

/* Whether it is valid and has no wildcard, so that it can be published to. */
bool topic_is_literal(const char *topic, TopicSyntax syntax);

/* The caller frees these. What to subscribe to: a prefix, or a filter. */
char *topic_subscription(const char *pattern, TopicSyntax syntax);
char *topic_fill(const char *pattern, const char *placeholder, const char *value);

/* Adds a name as one more level. What is special to a broker is percent-encoded. */
void topic_add_level(Buffer *topic, TopicSyntax syntax, const char *name);

/* Adds the pattern's filter to a set of NATS filters. Two that overlap become one that covers both,
 * since a message would come twice. */
void subjects_cover(Names *filters, const char *pattern);

#endif
