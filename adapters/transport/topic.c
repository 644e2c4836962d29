#include "topic.h"

static size_t placeholder_size(const char *pattern)
{
    if (*pattern != '{')
        return 0;
    if (strncmp(pattern, TOPIC_RIG, strlen(TOPIC_RIG)) == 0)
        return strlen(TOPIC_RIG);
    return strncmp(pattern, TOPIC_SIGNAL, strlen(TOPIC_SIGNAL)) == 0 ? strlen(TOPIC_SIGNAL) : 0;
}

bool topic_is_valid(const char *pattern, bool has_levels, Problem *problem)
{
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
            (at == pattern || at[-1] == '/') && (at[1] == '\0' || (at[1] == '/' && *at == '+'));
        if (has_levels && (*at == '+' || *at == '#') && !is_whole_level)
            return FAIL(problem, "in MQTT, + must be a whole level, and # the whole last level");
    }
    return true;
}

static size_t level_size(Text topic)
{
    const char *slash = memchr(topic.data, '/', topic.size);
    return slash ? (size_t)(slash - topic.data) : topic.size;
}

bool topic_match(const char *pattern, Text topic, bool has_levels, TopicParts *parts)
{
    enum { LONGEST_PART = 256 };
    for (; *pattern != '\0' && *pattern != '{'; pattern++) {
        if (has_levels && (*pattern == '#' || (topic.size == 0 && strcmp(pattern, "/#") == 0)))
            return true;
        if (has_levels && *pattern == '+')
            topic = text_after(topic, level_size(topic));
        else if (topic.size > 0 && *topic.data == *pattern)
            topic = text_after(topic, 1);
        else
            return false;
    }
    if (*pattern == '\0')
        return topic.size == 0;

    size_t placeholder = placeholder_size(pattern),
           most = has_levels ? level_size(topic) : topic.size;
    const char *rest = pattern + placeholder;
    for (size_t size = *rest == '\0' && most > 0 ? most : 1; size <= most && size <= LONGEST_PART;
         size++) {
        if (topic_match(rest, text_after(topic, size), has_levels, parts)) {
            *(placeholder == strlen(TOPIC_RIG) ? &parts->rig : &parts->signal) =
                (Text){topic.data, size};
            return true;
        }
    }
    return false;
}

char *topic_subscription(const char *pattern, bool has_levels)
{
    if (!has_levels)
        return text_copy((Text){pattern, strcspn(pattern, "{")});
    Buffer filter = {0};
    for (;; pattern++) {
        size_t size = strcspn(pattern, "/");
        bool is_open = memchr(pattern, '{', size) != NULL;
        buffer_add(&filter, is_open ? "+" : pattern, is_open ? 1 : size);
        pattern += size;
        if (*pattern == '\0')
            return filter.data;
        buffer_add_text(&filter, "/");
    }
}

char *topic_fill(const char *pattern, const char *placeholder, const char *value)
{
    const char *at = strstr(pattern, placeholder);
    if (!at)
        return string_copy(pattern);
    return string_print("%.*s%s%s", (int)(at - pattern), pattern, value, at + strlen(placeholder));
}

void topic_add_level(Buffer *topic, const char *name)
{
    buffer_add_text(topic, "/");
    buffer_add_escaped(topic, name, "%/+#", (const char *const[]){"%25", "%2F", "%2B", "%23"});
}
