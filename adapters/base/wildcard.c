#include "wildcard.h"

size_t wildcard_count(const char *pattern)
{
    size_t count = 0;
    for (; *pattern != '\0'; pattern++)
        count += *pattern == '*';
    return count;
}

/* Removes the text up to the next star, and that star. */
static Text take_literal(const char **pattern)
{
    Text literal = {*pattern, strcspn(*pattern, "*")};
    *pattern += literal.size + (literal.data[literal.size] == '*');
    return literal;
}

/* Each star but the last takes as little as it can, which leaves the most for the rest. */
static bool match(const char *from, const char *to, Text name, Buffer *rewritten)
{
    size_t stars = wildcard_count(from);
    for (size_t k = 0; k <= stars; k++) {
        Text literal = take_literal(&from), replacement = take_literal(&to);
        if (literal.size > name.size)
            return false;
        const char *at = k == stars ? name.data + name.size - literal.size
                                    : memmem(name.data, name.size, literal.data, literal.size);
        if (!at || (k == 0 && at != name.data) || memcmp(at, literal.data, literal.size) != 0)
            return false;
        size_t skipped = (size_t)(at - name.data);
        if (rewritten) {
            buffer_add(rewritten, name.data, skipped);
            buffer_add(rewritten, replacement.data, replacement.size);
        }
        name = text_after(name, skipped + literal.size);
    }
    return true;
}

bool wildcard_matches(const char *pattern, const char *name)
{
    return match(pattern, "", text_of(name), NULL);
}

bool wildcard_matches_any(const char *pattern, const Names *names)
{
    for (size_t k = 0; k < names->count; k++) {
        if (strcmp(pattern, names->items[k]) != 0 && wildcard_matches(pattern, names->items[k]))
            return true;
    }
    return false;
}

char *wildcard_rewrite(const char *from, const char *to, const char *name)
{
    Buffer rewritten = {0};
    if (wildcard_count(from) == wildcard_count(to) && match(from, to, text_of(name), &rewritten))
        return rewritten.data;
    buffer_free(&rewritten);
    return NULL;
}
