/* Topic patterns select a stream's messages, and extract the rig and the signal from their topics.
 * A pattern matches whole topics, and may contain {rig} and {signal} once each. In a syntax with
 * levels, a placeholder stays within one level, and the broker's wildcards are understood. */
#ifndef SKORO_TOPIC_H
#define SKORO_TOPIC_H

#include "adapters/base/names.h"

#define TOPIC_RIG "{rig}"
#define TOPIC_SIGNAL "{signal}"

typedef enum {
    TOPICS_FLAT, /* no levels or wildcards; a subscription is a prefix */
    TOPICS_MQTT,
    TOPICS_NATS,
    TOPIC_SYNTAXES
} TopicSyntax;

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

/* The parts of the topic that the placeholders matched. topic_match leaves a part as it is if the
 * pattern lacks its placeholder. */
typedef struct {
    Text rig, signal;
} TopicParts;

bool topic_is_valid(const char *pattern, TopicSyntax syntax, Problem *problem);
bool topic_match(const char *pattern, Text topic, TopicSyntax syntax, TopicParts *parts);

/* Whether the topic is valid and has no wildcard, so that a message can be published to it. */
bool topic_is_literal(const char *topic, TopicSyntax syntax);

/* Returns what to subscribe to for the pattern: a prefix for TOPICS_FLAT, and otherwise a filter
 * with a wildcard for each level that has a placeholder. The caller frees it. */
char *topic_subscription(const char *pattern, TopicSyntax syntax);

/* Replaces the placeholder by the value. The caller frees the result. */
char *topic_fill(const char *pattern, const char *placeholder, const char *value);

/* Appends a name as one more level, and percent-encodes the characters that the broker reserves. */
void topic_add_level(Buffer *topic, TopicSyntax syntax, const char *name);

/* Adds the pattern's filter to a set of NATS filters. Filters that overlap are merged into one that
 * covers both, since a message that matched both would be received twice. */
void nats_filters_add(Names *filters, const char *pattern);

#endif
