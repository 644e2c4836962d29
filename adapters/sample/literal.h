/* Recognises the words and non-decimal numbers that senders and files write for a value. The
 * codecs, the CSV reader and formulas share this, so that they agree. Case is ignored. */
#ifndef SKORO_SAMPLE_LITERAL_H
#define SKORO_SAMPLE_LITERAL_H

#include "adapters/base/text.h"

/* Whether the text is empty, or a word such as N/A that means "not sampled". */
bool literal_is_missing(Text text);

/* Whether the text is a word such as "unavailable". Among numbers it means "not sampled", and
 * among states it is one more state. */
bool literal_is_placeholder(Text text);

/* What a text is if it has only hexadecimal digits, and no 0x in front. */
typedef enum {
    HEX_NONE,     /* it has some other character, or it is a binary number such as 0b10 */
    HEX_UNMIXED,  /* only digits or only letters, such as 0010 or AB */
    HEX_EXPONENT, /* such as 1E3, which is also a usual way to write a number */
    HEX_CODE,     /* such as 1F or 0E42 */
    HEX_FORMS
} HexForm;

HexForm literal_hex_form(Text text);

/* Parses true, false, NaN, infinity, or an integer such as 0x1F or 0b101 up to 2^53. */
bool literal_parse(Text text, double *value);

#endif
