#include "json_lenient.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "adapters/base/buffer.h"
#include "adapters/sample/literal.h"

static const char REPLACEMENT[] = "\\u0001";

enum {
    ESCAPE_SIZE = sizeof REPLACEMENT - 1,
    HIGH_SURROGATE = 0xD800,
    LOW_SURROGATE = 0xDC00,
    SURROGATE_MASK = 0xFC00
};

/* Returns the UTF-16 code unit of the \uXXXX at the start of the text, or 0 if there is none. */
static unsigned long code_unit_at(Text text)
{
    char digits[ESCAPE_SIZE] = "";
    if (text.size < ESCAPE_SIZE || !text_starts_with(text, text_of("\\u")))
        return 0;
    memcpy(digits, text.data + 2, ESCAPE_SIZE - 2);
    return strspn(digits, "0123456789abcdefABCDEF") == ESCAPE_SIZE - 2 ? strtoul(digits, NULL, 16)
                                                                       : 0;
}

/* Returns the size of a string's next character or escape, or 0 if jansson would refuse it. */
static size_t character_size(Text text)
{
    if (text.data[0] != '\\') {
        for (size_t size = 1; size <= 4 && size <= text.size; size++) {
            if (text_is_utf8((Text){text.data, size}))
                return (unsigned char)text.data[0] >= ' ' ? size : 0;
        }
        return 0;
    }
    if (text.size > 1 && text.data[1] != '\0' && strchr("\"\\/bfnrt", text.data[1]))
        return 2;
    unsigned long unit = code_unit_at(text);
    if ((unit & SURROGATE_MASK) == HIGH_SURROGATE)
        return (code_unit_at(text_after(text, ESCAPE_SIZE)) & SURROGATE_MASK) == LOW_SURROGATE
                   ? 2 * ESCAPE_SIZE
                   : 0;
    return unit != 0 && (unit & SURROGATE_MASK) != LOW_SURROGATE ? ESCAPE_SIZE : 0;
}

/* Appends a repaired copy of the string at the start of `text`. Returns the original's size. */
static size_t repair_string(Text text, Buffer *repaired)
{
    size_t at = 1;
    buffer_add_text(repaired, "\"");
    while (at < text.size && text.data[at] != '"') {
        size_t size = character_size(text_after(text, at));
        buffer_add(repaired, size > 0 ? text.data + at : REPLACEMENT,
                   size > 0 ? size : ESCAPE_SIZE);
        at += size > 0 ? size : 1;
    }
    buffer_add(repaired, "\"", at < text.size);
    return at + (at < text.size);
}

/* The same for a number or a bare word. */
static size_t repair_word(Text text, Buffer *repaired)
{
    size_t size = 1;
    while (size < text.size && !strchr(",:]}\" \t\r\n", text.data[size]))
        size++;
    char *word = text_copy((Text){text.data, size}), *end = NULL;
    double value = 0;
    errno = 0;
    if (literal_parse(text_of(word), &value) && !isfinite(value)) {
        buffer_print(repaired, "\"%s\"", word);
    } else if (strspn(word, "-0123456789") == size) {
        (void)strtoll(word, &end, 10);
        buffer_print(repaired, errno == ERANGE && *end == '\0' ? "\"%s\"" : "%s", word);
    } else if (isinf(value = strtod(word, &end)) && end == word + size) {
        buffer_add_text(repaired, value < 0 ? "\"-Infinity\"" : "\"Infinity\"");
    } else {
        buffer_add(repaired, text.data, size);
    }
    free(word);
    return size;
}

static void repair(Text text, Buffer *repaired)
{
    while (text.size > 0) {
        size_t size = 1;
        if (text.data[0] == '"')
            size = repair_string(text, repaired);
        else if (isalnum((unsigned char)text.data[0]) || text.data[0] == '-')
            size = repair_word(text, repaired);
        else
            buffer_add(repaired, text.data, size);
        text = text_after(text, size);
    }
}

json_t *json_read_leniently(Text payload, json_error_t *error)
{
    /* Senders written in C often include the terminator, or a whole buffer of them. */
    while (payload.size > 0 && payload.data[payload.size - 1] == '\0')
        payload.size--;
    if (text_starts_with(payload, text_of("\xEF\xBB\xBF")))
        payload = text_after(payload, 3);
    json_t *json = json_loadb(payload.data, payload.size, JSON_DECODE_ANY, error);
    if (json || json_error_code(error) == json_error_stack_overflow)
        return json;
    Buffer repaired = {0};
    repair(payload, &repaired);
    json = json_loadb(buffer_text(&repaired), repaired.size, JSON_DECODE_ANY, error);
    buffer_free(&repaired);
    return json;
}
