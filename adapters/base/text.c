#include "text.h"

#include <ctype.h>
#include <stdint.h>
#include <strings.h>

#include "buffer.h"
#include "memory.h"

bool text_starts_with(Text text, Text prefix)
{
    return text.size >= prefix.size &&
           (prefix.size == 0 || memcmp(text.data, prefix.data, prefix.size) == 0);
}

bool text_equals(Text text, const char *string)
{
    return text.size == strlen(string) && text_starts_with(text, text_of(string));
}

bool text_is_one_of(Text text, const char *words)
{
    for (;; words++) {
        size_t size = strcspn(words, "|");
        if (size == text.size && (size == 0 || strncasecmp(words, text.data, size) == 0))
            return true;
        words += size;
        if (*words == '\0')
            return false;
    }
}

/* Returns the size in bytes of the space at one end of the text, or 0 if there is none. */
static size_t space_size(Text text, bool at_end)
{
    if (text.size == 0)
        return 0;
    char edge = text.data[at_end ? text.size - 1 : 0];
    if (edge == ' ' || edge == '\t')
        return 1;
    return text.size >= 2 && memcmp(text.data + (at_end ? text.size - 2 : 0), "\xC2\xA0", 2) == 0
               ? 2
               : 0;
}

Text text_trim(Text text)
{
    for (size_t size; (size = space_size(text, false)) > 0;)
        text = text_after(text, size);
    for (size_t size; (size = space_size(text, true)) > 0;)
        text.size -= size;
    return text;
}

/* Returns the size in bytes of the first character, or 0 if it is not valid UTF-8. */
static size_t decode_character(Text text, uint32_t *code)
{
    /* For each size, a smaller code point is an overlong encoding. */
    static const uint32_t MIN_CODES[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned char lead = (unsigned char)text.data[0];
    size_t size = lead < 0x80   ? 1
                  : lead < 0xC0 ? 0
                  : lead < 0xE0 ? 2
                  : lead < 0xF0 ? 3
                  : lead < 0xF8 ? 4
                                : 0;
    if (size == 0 || size > text.size)
        return 0;
    *code = size == 1 ? lead : lead & (0x7FU >> size);
    for (size_t k = 1; k < size; k++) {
        if ((text.data[k] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (text.data[k] & 0x3F);
    }
    bool is_surrogate = *code >= 0xD800 && *code < 0xE000;
    return *code < MIN_CODES[size] || *code > 0x10FFFF || is_surrogate ? 0 : size;
}

uint32_t text_take_lower(Text *text)
{
    static const uint32_t CAPITALS[][2] = {
        {'A', 'Z'}, {0xC0, 0xDE}, {0x391, 0x3AB}, {0x410, 0x42F}};
    uint32_t code = (unsigned char)text->data[0];
    size_t size = decode_character(*text, &code);
    *text = text_after(*text, size > 0 ? size : 1);
    for (size_t k = 0; k < COUNT_OF(CAPITALS); k++) {
        if (code >= CAPITALS[k][0] && code <= CAPITALS[k][1])
            return code + ('a' - 'A');
    }
    return code;
}

static size_t valid_prefix_size(Text text, bool must_be_printable)
{
    size_t done = 0;
    while (done < text.size) {
        uint32_t code = 0;
        size_t size = decode_character(text_after(text, done), &code);
        bool is_control =
            code < 0x20 || (code >= 0x7F && code < 0xA0) || code == 0xFFFE || code == 0xFFFF;
        if (size == 0 || (must_be_printable && is_control))
            break;
        done += size;
    }
    return done;
}

bool text_is_utf8(Text text)
{
    return valid_prefix_size(text, false) == text.size;
}

bool text_is_printable(Text text)
{
    return valid_prefix_size(text, true) == text.size;
}

static void make_printable(char *data, size_t size)
{
    for (size_t at = 0; (at += valid_prefix_size((Text){data + at, size - at}, true)) < size;)
        data[at] = '?';
}

void text_make_printable(char *string)
{
    make_printable(string, strlen(string));
}

Excerpt text_excerpt(Text text)
{
    Excerpt excerpt = {{0}};
    size_t max_size = sizeof excerpt.text - sizeof "...",
           size = text.size < max_size ? text.size : max_size;
    if (size > 0)
        memcpy(excerpt.text, text.data, size);
    make_printable(excerpt.text, size);
    if (size < text.size)
        memcpy(excerpt.text + size, "...", sizeof "...");
    return excerpt;
}

char *text_copy(Text text)
{
    char *copy = allocate(text.size + 1, 1);
    return text.size > 0 ? memcpy(copy, text.data, text.size) : copy;
}

char *string_copy(const char *string)
{
    return text_copy(text_of(string));
}

char *string_print(const char *format, ...)
{
    Buffer buffer = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprint(&buffer, format, arguments);
    va_end(arguments);
    return buffer.data;
}

/* The Levenshtein distance between the starts of two words, ignoring case. */
static size_t edit_distance(const char *a, const char *b)
{
    enum { MAX_LETTERS = 48 };
    size_t size = strnlen(b, MAX_LETTERS), row[MAX_LETTERS + 1];
    for (size_t k = 0; k <= size; k++)
        row[k] = k;
    for (size_t i = 0; i < MAX_LETTERS && a[i] != '\0'; i++) {
        size_t diagonal = row[0]++;
        for (size_t k = 1; k <= size; k++) {
            size_t replaced =
                diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[k - 1]));
            size_t shifted = 1 + (row[k] < row[k - 1] ? row[k] : row[k - 1]);
            diagonal = row[k];
            row[k] = replaced < shifted ? replaced : shifted;
        }
    }
    return row[size];
}

void spelling_offer(Spelling *spelling, const char *candidate)
{
    size_t edits = edit_distance(spelling->word, candidate);
    if (!spelling->nearest || edits < spelling->edits) {
        spelling->nearest = candidate;
        spelling->edits = edits;
    }
}
