#include "topic.h"

#include <stdlib.h>

const TopicRules TOPIC_RULES[TOPIC_SYNTAXES] = {
    [TOPICS_MQTT] = {"MQTT", '/', '+', '#',
                     .literal_text = "a printable topic with no + or #, and no leading $share/"},
    [TOPICS_NATS] = {"NATS", '.', '*', '>', .literal_text = "a subject with no space, * or >",
                     .reserved = ". *>", .reserved_text = "dot, space, * or >",
                     .separator_text = "dot"},
};

static size_t placeholder_size(const char *pattern)
{
    if (*pattern != '{')
        return 0;
    if (strncmp(pattern, TOPIC_RIG, strlen(TOPIC_RIG)) == 0)
        return strlen(TOPIC_RIG);
    return strncmp(pattern, TOPIC_SIGNAL, strlen(TOPIC_SIGNAL)) == 0 ? strlen(TOPIC_SIGNAL) : 0;
}

static bool is_subject(const char *pattern)
{
    size_t size = strlen(pattern);
    return size > 0 && pattern[0] != '.' && pattern[size - 1] != '.' && !strstr(pattern, "..") &&
           !strchr(pattern, ' ') && text_is_printable(text_of(pattern));
}

static bool is_mqtt_topic(const char *pattern, Problem *problem)
{
    Text topic = text_of(pattern);
    if (topic.size == 0 || topic.size > UINT16_MAX || !text_is_printable(topic))
        return FAIL(problem, "an MQTT topic is 1 to %d bytes of printable UTF-8", UINT16_MAX);
    if (text_equals(topic, "$share") || text_starts_with(topic, text_of("$share/")))
        return FAIL(problem,
                    "a broker deals the messages of a shared subscription out among its group, but "
                    "a check needs every sample of its rig; leave out $share/GROUP/, and split "
                    "rigs among monitors with `rigs.names`");
    return true;
}

bool topic_is_valid(const char *pattern, TopicSyntax syntax, Problem *problem)
{
    const TopicRules *rules = &TOPIC_RULES[syntax];
    if (syntax == TOPICS_NATS && !is_subject(pattern))
        return FAIL(problem, "a NATS subject is words separated by dots, and has no space");
    if (syntax == TOPICS_MQTT && !is_mqtt_topic(pattern, problem))
        return false;
    for (const char *at = pattern; *at != '\0'; at++) {
        size_t size = placeholder_size(at);
        if (*at == '{' && size == 0)
            return FAIL(problem,
                        "the only placeholders in a topic are " TOPIC_RIG " and " TOPIC_SIGNAL);
        if (size > 0 &&
            (memmem(at + size, strlen(at + size), at, size) || placeholder_size(at + size) > 0))
            return FAIL(problem,
                        "a topic may hold each placeholder once, with something between them");
        bool is_whole_level =
            (at == pattern || at[-1] == rules->separator) &&
            (at[1] == '\0' || (at[1] == rules->separator && *at == rules->any_level));
        if ((*at == rules->any_level || *at == rules->all_levels) && !is_whole_level)
            return FAIL(problem, "in %s, %c must be a whole level, and %c the whole last level",
                        rules->name, rules->any_level, rules->all_levels);
    }
    return true;
}

bool topic_is_literal(const char *topic, TopicSyntax syntax)
{
    const TopicRules *rules = &TOPIC_RULES[syntax];
    return !strpbrk(topic, (char[]){rules->any_level, rules->all_levels, '\0'}) &&
           (syntax != TOPICS_NATS || is_subject(topic)) &&
           (syntax != TOPICS_MQTT || topic[0] == '\0' || is_mqtt_topic(topic, &(Problem){""}));
}

static size_t level_size(Text topic, TopicSyntax syntax)
{
    const char *end = syntax == TOPICS_FLAT
                          ? NULL
                          : memchr(topic.data, TOPIC_RULES[syntax].separator, topic.size);
    return end ? (size_t)(end - topic.data) : topic.size;
}

bool topic_match(const char *pattern, Text topic, TopicSyntax syntax, TopicParts *parts)
{
    enum { MAX_PART_LENGTH = 256 };
    const TopicRules *rules = &TOPIC_RULES[syntax];
    for (; *pattern != '\0' && *pattern != '{'; pattern++) {
        if (*pattern == rules->all_levels ||
            (topic.size == 0 && syntax == TOPICS_MQTT && strcmp(pattern, "/#") == 0))
            return true;
        if (*pattern == rules->any_level)
            topic = text_after(topic, level_size(topic, syntax));
        else if (topic.size > 0 && *topic.data == *pattern)
            topic = text_after(topic, 1);
        else
            return false;
    }
    if (*pattern == '\0')
        return topic.size == 0;

    size_t placeholder = placeholder_size(pattern), max_size = level_size(topic, syntax);
    const char *rest = pattern + placeholder;
    for (size_t size = *rest == '\0' && max_size > 0 ? max_size : 1;
         size <= max_size && size <= MAX_PART_LENGTH; size++) {
        if (topic_match(rest, text_after(topic, size), syntax, parts)) {
            *(placeholder == strlen(TOPIC_RIG) ? &parts->rig : &parts->signal) =
                (Text){topic.data, size};
            return true;
        }
    }
    return false;
}

char *topic_subscription(const char *pattern, TopicSyntax syntax)
{
    if (syntax == TOPICS_FLAT)
        return text_copy((Text){pattern, strcspn(pattern, "{")});
    Buffer filter = {0};
    for (;; pattern++) {
        size_t size = level_size(text_of(pattern), syntax);
        bool is_wildcard = memchr(pattern, '{', size) != NULL;
        buffer_add(&filter, is_wildcard ? &TOPIC_RULES[syntax].any_level : pattern,
                   is_wildcard ? 1 : size);
        pattern += size;
        if (*pattern == '\0')
            return filter.data;
        buffer_add(&filter, pattern, 1);
    }
}

char *topic_fill(const char *pattern, const char *placeholder, const char *value)
{
    const char *at = strstr(pattern, placeholder);
    if (!at)
        return string_copy(pattern);
    return string_print("%.*s%s%s", (int)(at - pattern), pattern, value, at + strlen(placeholder));
}

void topic_add_level(Buffer *topic, TopicSyntax syntax, const char *name)
{
    if (topic->size > 0)
        buffer_add_text(topic, syntax == TOPICS_MQTT ? "/" : ".");
    if (syntax == TOPICS_MQTT)
        buffer_add_escaped(topic, name, "%/+#", (const char *const[]){"%25", "%2F", "%2B", "%23"});
    else if (syntax == TOPICS_NATS)
        buffer_add_escaped(topic, name, "%.*> ",
                           (const char *const[]){"%25", "%2E", "%2A", "%3E", "%20"});
    else
        buffer_add_text(topic, name);
}

/* Returns the narrowest NATS filter that covers both, or null if no subject matches both. */
static char *merge_filters(const char *a, const char *b)
{
    Buffer merged = {0};
    for (; *a != '>' && *b != '>'; a++, b++) {
        Text level = {a, strcspn(a, ".")}, other = {b, strcspn(b, ".")};
        bool is_same = level.size == other.size && text_starts_with(level, other);
        bool is_wildcard = *a == '*' || *b == '*';
        a += level.size;
        b += other.size;
        if (!(is_same || is_wildcard) || *a != *b) {
            buffer_free(&merged);
            return NULL;
        }
        buffer_add(&merged, is_wildcard ? "*" : level.data, is_wildcard ? 1 : level.size);
        if (*a == '\0')
            return merged.data;
        buffer_add_text(&merged, ".");
    }
    buffer_add_text(&merged, ">");
    return merged.data;
}

void nats_filters_add(Names *filters, const char *pattern)
{
    char *filter = topic_subscription(pattern, TOPICS_NATS);
    for (size_t k = 0; k < filters->count;) {
        char *merged = merge_filters(filter, filters->items[k++]);
        if (!merged)
            continue;
        names_remove(filters, k - 1);
        free(filter);
        filter = merged;
        k = 0;
    }
    names_add(filters, text_of(filter));
    free(filter);
}
