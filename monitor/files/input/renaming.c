#include "renaming.h"

#include <ctype.h>

#include "adapters/base/memory.h"
#include "adapters/base/wildcard.h"
#include "adapters/recording/name_hints.h"

size_t renaming_find(const Contents *contents, const StreamConfig *stream, const char *signal)
{
    /* An entry for U also serves "U [V]". */
    char *bare = text_copy(name_without_unit(signal, &(Text){0}));
    bool is_by_bare = !json_text_at(stream->rename, signal) && json_text_at(stream->rename, bare);
    char *name = stream_name_for(stream, is_by_bare ? bare : signal);
    size_t channel = contents_find(contents, name);
    free(name);
    free(bare);
    return channel;
}

bool renaming_has_column(const Contents *contents, const char *typed)
{
    const char *column = strchr(typed, '=') + 1;
    return contents_find(contents, column) != NO_NAME ||
           wildcard_matches_any(column, &contents->names);
}

/* The name counts only if it leads back to a channel, since another entry may take precedence. */
static void add_name(SignalNames *names, const Contents *contents, const StreamConfig *stream,
                     const char *signal)
{
    size_t channel =
        signal && signal[0] != '\0' ? renaming_find(contents, stream, signal) : NO_NAME;
    if (channel == NO_NAME)
        return;
    free(names->items[channel]);
    names->items[channel] = string_copy(signal);
    text_make_printable(names->items[channel]);
    names->has_renamed |= strcmp(signal, contents->channels[channel].name) != 0;
}

SignalNames renaming_signal_names(const Contents *contents, const StreamConfig *stream)
{
    SignalNames names = {allocate(contents->count, sizeof(char *)), .count = contents->count};
    for (size_t k = 0; k < contents->count; k++)
        names.items[k] = string_copy(contents->channels[k].name);
    json_t *rename = stream->rename;
    for (void *entry = json_object_iter(rename); entry;
         entry = json_object_iter_next(rename, entry)) {
        const char *key = json_object_iter_key(entry);
        for (size_t k = 0; wildcard_count(key) > 0 && k < contents->count; k++) {
            char *signal =
                wildcard_rewrite(json_text_at(rename, key), key, contents->channels[k].name);
            add_name(&names, contents, stream, signal);
            free(signal);
        }
    }
    for (void *entry = json_object_iter(rename); entry;
         entry = json_object_iter_next(rename, entry))
        add_name(&names, contents, stream, json_object_iter_key(entry));
    return names;
}

void signal_names_free(SignalNames *names)
{
    for (size_t k = 0; k < names->count; k++)
        free(names->items[k]);
    free((void *)names->items);
}

static bool starts_word(Text name, size_t at)
{
    return at == 0 || strchr("./\\:_-| ", name.data[at - 1]);
}

/* Returns the size of the longest ending that is whole words in both names, ignoring case. */
static size_t common_ending(Text a, Text b)
{
    size_t longest = 0;
    for (size_t size = 1; size <= a.size && size <= b.size &&
                          tolower((unsigned char)a.data[a.size - size]) ==
                              tolower((unsigned char)b.data[b.size - size]);
         size++) {
        /* A number alone, such as the 1 of ch_1, is no name. */
        if (starts_word(a, a.size - size) && starts_word(b, b.size - size) &&
            isalpha((unsigned char)a.data[a.size - size]))
            longest = size;
    }
    return longest;
}

char *renaming_suggest(const Names *wanted, const Contents *contents)
{
    enum { MAX_TRIED = 32, MAX_RENAMES = 4096 };
    Names renames = {0};
    size_t *votes = allocate(MAX_RENAMES, sizeof *votes), best = 0;
    for (size_t index = 0; index < wanted->count && index < MAX_TRIED; index++) {
        for (size_t k = 0; k < contents->count && renames.count < MAX_RENAMES; k++) {
            Text name = name_without_unit(wanted->items[index], &(Text){0}),
                 own = name_without_unit(contents->channels[k].name, &(Text){0});
            size_t size = contents->channels[k].use == USE_SIGNAL ? common_ending(name, own) : 0;
            if (size == 0 || (size == name.size && size == own.size))
                continue;
            char *rename = string_print("%.*s*=%.*s*", (int)(name.size - size), name.data,
                                        (int)(own.size - size), own.data);
            size_t found = names_add(&renames, text_of(rename));
            best = ++votes[found] > votes[best] ? found : best;
            free(rename);
        }
    }
    char *suggested = renames.count > 0 ? string_copy(renames.items[best]) : NULL;
    names_free(&renames);
    free(votes);
    return suggested;
}
