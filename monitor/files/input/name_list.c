#include "name_list.h"

#include <stdlib.h>

static bool matches(const char *pattern, const char *name)
{
    const char *after_star = NULL, *resumed = name;
    while (*name != '\0') {
        if (*pattern == '*') {
            after_star = ++pattern;
            resumed = name;
        } else if (*pattern == *name) {
            pattern++;
            name++;
        } else if (after_star) {
            pattern = after_star;
            name = ++resumed;
        } else {
            return false;
        }
    }
    return pattern[strspn(pattern, "*")] == '\0';
}

static bool add_matches(const char *pattern, const Names *known, Names *names)
{
    bool has_any = false;
    for (size_t k = 0; k < known->count; k++) {
        if (matches(pattern, known->items[k])) {
            names_add(names, text_of(known->items[k]));
            has_any = true;
        }
    }
    return has_any;
}

static bool exists(const Vocabulary *vocabulary, Text text)
{
    char *name = text_copy(text_trim(text));
    bool is_there = vocabulary->exists(vocabulary->context, name);
    free(name);
    return is_there;
}

/* The longest that exists; or else up to the first comma outside brackets. */
static Text first_item(Text list, const Vocabulary *vocabulary)
{
    enum { MAX_COMMAS = 16 };
    size_t longest = 0, bare = 0, depth = 0, commas = 0;
    for (size_t at = 0; at <= list.size && (bare == 0 || commas < MAX_COMMAS); at++) {
        const char *character = at < list.size ? &list.data[at] : ",";
        depth += *character == '[' || *character == '(';
        depth -= depth > 0 && (*character == ']' || *character == ')');
        if (*character != ',')
            continue;
        commas++;
        longest = exists(vocabulary, (Text){list.data, at}) ? at : longest;
        bare = bare == 0 && (depth == 0 || at == list.size) ? at + 1 : bare;
    }
    return (Text){list.data, longest > 0 ? longest : bare - 1};
}

void name_list_expand(Text list, const Vocabulary *vocabulary, Names *names)
{
    while (list.size > 0) {
        Text item = first_item(list, vocabulary);
        list = text_after(list, item.size + (item.size < list.size));
        char *name = text_copy(text_trim(item)), *elements = string_print("%s[*]", name);
        if (name[0] != '\0' &&
            (exists(vocabulary, item) || (!add_matches(name, vocabulary->matched, names) &&
                                          !add_matches(elements, vocabulary->matched, names))))
            names_add(names, text_of(name));
        free(name);
        free(elements);
    }
}
