/* Text is a view of bytes that belong to someone else, which lets parsers work in place. This
 * module compares, trims and copies such views, checks UTF-8, and makes untrusted input safe to
 * quote in a message. */
#ifndef SKORO_TEXT_H
#define SKORO_TEXT_H

#include <stdint.h>
#include <string.h>

#include "problem.h"

/* The bytes need not end with a NUL, and may contain one. */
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

/* Whether the text is one of the words in a list such as "yes|on", ignoring case. */
bool text_is_one_of(Text text, const char *words);

/* Drops spaces, tabs and no-break spaces from both ends. */
Text text_trim(Text text);

/* Removes the first character of a text, which must not be empty, and returns its code point.
 * Latin-1, Greek and Cyrillic letters are returned in lower case. */
uint32_t text_take_lower(Text *text);

bool text_is_utf8(Text text);

/* Whether the text is valid UTF-8 with no control character, and so safe on a terminal and in
 * XML. */
bool text_is_printable(Text text);

/* Replaces each byte that is not printable with '?'. */
void text_make_printable(char *string);

/* The start of a text, made printable, to quote in a message. */
typedef struct {
    char text[72];
} Excerpt;

Excerpt text_excerpt(Text text);

/* These return a new string, which the caller frees. */
char *text_copy(Text text);
char *string_copy(const char *string);
PRINTF_LIKE(1, 2) char *string_print(const char *format, ...);

/* Finds the candidate that is nearest to a mistyped word, for "did you mean". Set `word`, leave the
 * rest zero, and offer each candidate. */
typedef struct {
    const char *word;
    const char *nearest; /* null until a candidate is offered; it is not copied */
    size_t edits;        /* the edit distance from `word` to `nearest` */
} Spelling;

void spelling_offer(Spelling *spelling, const char *candidate);

#endif
