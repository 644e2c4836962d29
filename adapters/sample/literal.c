#include "literal.h"

#include <ctype.h>
#include <math.h>

bool literal_is_missing(Text text)
{
    return text_is_one_of(text, "|na|n/a|#n/a|null|none|-");
}

bool literal_is_placeholder(Text text)
{
    return text_is_one_of(text, "none|unavailable|unknown|undefined|missing|nil|nat|<na>|--|---");
}

HexForm literal_hex_form(Text text)
{
    size_t letters = 0;
    for (size_t k = 0; k < text.size; k++) {
        if (!isxdigit((unsigned char)text.data[k]))
            return HEX_NONE;
        letters += !is_digit(text.data[k]);
    }
    if (text.size == 0 ||
        (text_starts_with(text, text_of("0b")) && literal_parse(text, &(double){0})))
        return HEX_NONE;
    if (letters == 0 || letters == text.size)
        return HEX_UNMIXED;
    bool has_exponent =
        letters == 1 && text.size > 2 && tolower((unsigned char)text.data[1]) == 'e';
    bool is_padded =
        has_exponent && (text.data[0] == '0' || (text.data[2] == '0' && text.size > 3));
    return (has_exponent && !is_padded) || text_is_one_of(text, "0e0") ? HEX_EXPONENT : HEX_CODE;
}

static bool parse_digits(Text text, uint64_t base, double *value)
{
    static const char DIGITS[] = "0123456789abcdef";
    uint64_t number = 0;
    for (size_t k = 0; k < text.size; k++) {
        const char *digit = memchr(DIGITS, tolower((unsigned char)text.data[k]), base);
        if (!digit)
            return false;
        number = number * base + (uint64_t)(digit - DIGITS);
        if (number > UINT64_C(1) << 53)
            return false;
    }
    *value = (double)number;
    return true;
}

bool literal_parse(Text text, double *value)
{
    bool is_negative = text_starts_with(text, text_of("-"));
    Text bare = text_after(text, is_negative || text_starts_with(text, text_of("+")));
    Text prefix = {bare.data, bare.size > 2 ? 2 : 0};
    if (text_is_one_of(prefix, "0x|0b")) {
        if (!parse_digits(text_after(bare, 2), text_is_one_of(prefix, "0x") ? 16 : 2, value))
            return false;
    } else if (text_is_one_of(bare, "inf|infinity|1.#inf|\xE2\x88\x9E")) {
        *value = INFINITY;
    } else if (text_is_one_of(bare, "nan|nan(ind)|1.#qnan|1.#ind")) {
        *value = NAN;
    } else if (text_is_one_of(text, "true|false")) {
        *value = text_is_one_of(text, "true");
    } else {
        return false;
    }
    *value = is_negative ? -*value : *value;
    return true;
}
