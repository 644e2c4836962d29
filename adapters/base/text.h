#ifndef SKORO_TEXT_H
#define SKORO_TEXT_H

#include <stdint.h>
#include <string.h>

#include "problem.h"

/* Someone else's bytes, with no NUL at the end. */
typedef struct {
    const char *data;
    size_t size;
} Text;

static inline Text text_of(const char *string)
{
    return (Text){string, strlen(string)};
}

static inline Text text_after(Text text, size_t skipped)
{
    return (Text){text.data + skipped, text.size - skipped};
}

static inline bool is_digit(char character)
{
    return (unsigned char)(character - '0') <= 9;
}

bool text_equals(Text text, const char *string);
bool text_starts_with(Text text, Text prefix);

/* Whether it is one of the words in a list such as "yes|on", in any case. */
bool text_is_one_of(Text text, const char *words);

/* Drops spaces, tabs and no-break spaces from both ends. */
Text text_trim(Text text);

/* Takes the first character off a text that has one, in lower case if it is Latin-1, Greek or
 * Cyrillic. */
uint32_t text_take_lower(Text *text);

bool text_is_utf8(Text text);

/* Valid UTF-8 with no control character, so it is safe on a terminal and in XML. */
bool text_is_printable(Text text);

/* Replaces each byte that is not printable with '?'. */
void text_make_printable(char *string);

/* The start of a text, printable, to quote in a message. */
typedef struct {
    char text[72];
} Excerpt;

Excerpt text_excerpt(Text text);

/* The caller frees these. */
char *text_copy(Text text);
char *string_copy(const char *string);
PRINTF_LIKE(1, 2) char *string_print(const char *format, ...);

/* Finds, among the candidates offered, the one that a mistyped word is nearest. */
typedef struct {
    const char *word, *nearest;
    size_t edits;
} Spelling;

void spelling_offer(Spelling *spelling, const char *candidate);

#endif
