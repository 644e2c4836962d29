#include "word_list.h"

void word_list_add(WordList *list, const char *word)
{
    for (size_t k = 0; k < list->count; k++) {
        if (strcmp(list->words[k], word) == 0)
            return;
    }
    if (list->count < MAX_LISTED_WORDS)
        list->words[list->count++] = word;
}

NameListing word_list_join(const WordList *list, const char *quote, const char *last_separator)
{
    NameListing phrase = {""};
    for (size_t k = 0; k < list->count; k++) {
        const char *separator = k == 0 ? "" : k + 1 < list->count ? ", " : last_separator;
        size_t used = strlen(phrase.text);
        snprintf(phrase.text + used, sizeof phrase.text - used, "%s%s%s%s", separator, quote,
                 list->words[k], quote);
    }
    return phrase;
}
