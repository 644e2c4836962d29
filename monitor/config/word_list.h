/* Joins words into a phrase for a message, such as "a, b or c". */
#ifndef SKORO_CONFIG_WORD_LIST_H
#define SKORO_CONFIG_WORD_LIST_H

#include "adapters/base/names.h"

enum { MAX_LISTED_WORDS = 32 };

/* The list does not copy its words. A zeroed list is empty. */
typedef struct {
    const char *words[MAX_LISTED_WORDS];
    size_t count;
} WordList;

/* Ignores a word that the list already has, and any word once the list is full. */
void word_list_add(WordList *list, const char *word);

/* Puts `quote` around each word, and `last_separator`, such as " or ", before the last word. */
NameListing word_list_join(const WordList *list, const char *quote, const char *last_separator);

#endif
