#include "number.h"

#include <endian.h>
#include <math.h>
#include <stddef.h>

#include "memory.h"

/* A uint64_t holds any number of MAX_DIGITS digits. */
enum { MAX_DIGITS = 19, MAX_ORDINARY_DIGITS = 36, MAX_NUMBER_LENGTH = 400 };

/* The powers of ten that a double holds exactly. */
static const double POWERS_OF_TEN[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                       1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

static const uint64_t ONES = 0x0101010101010101U;

/* Eight characters, the first in the lowest byte, with each digit turned into its value. */
static inline uint64_t load_characters(const char *at)
{
    uint64_t word = 0;
    memcpy(&word, at, sizeof word);
    return le64toh(word) ^ '0' * ONES;
}

static inline uint64_t find_non_digits(uint64_t word)
{
    return ((word + (0x80 - 10) * ONES) | word) & 0x80 * ONES;
}

/* The number that the first `count` digits spell. */
static inline uint32_t join_digits(uint64_t word, unsigned count)
{
    /* Shift out what follows the digits; then join them in twos, fours and eights. */
    word = word << (32 - 4 * count) << (32 - 4 * count);
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FFU;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFFU;
    return (uint32_t)(word * 10000 + (word >> 32));
}

/* Appends the digits at `at` to the number in `digits`, and returns where they end. It takes eight
 * characters at a time, because a loop over digits would mispredict its end in every number. */
static inline const char *scan_digits(const char *at, uint64_t *digits)
{
    static const uint32_t SCALES[] = {1,      10,      100,      1000,     10000,
                                      100000, 1000000, 10000000, 100000000};
    for (unsigned count = 8; count == 8; at += count) {
        uint64_t word = load_characters(at), non_digits = find_non_digits(word);
        count = non_digits != 0 ? (unsigned)__builtin_ctzll(non_digits) / 8 : 8;
        *digits = *digits * SCALES[count] + join_digits(word, count);
    }
    return at;
}

/* The usual number in a file has a decimal mark, up to eight digits and no exponent. Those fit in
 * one word once the mark is cut out. Returns null for any other. */
static inline const char *scan_short_decimal(const char *start, char mark, double *value)
{
    static const double SIGNS[] = {1, -1};
    bool is_negative = *start == '-';
    start += is_negative;
    uint64_t word = load_characters(start), non_digits = find_non_digits(word);
    if (non_digits == 0)
        return NULL;
    unsigned whole = (unsigned)__builtin_ctzll(non_digits) / 8;
    if (start[whole] != mark)
        return NULL;
    uint64_t before = (non_digits ^ (non_digits - 1)) >> 8;
    word = (word & before) | (load_characters(start + 1) & ~before);
    non_digits = find_non_digits(word);
    unsigned count = non_digits != 0 ? (unsigned)__builtin_ctzll(non_digits) / 8 : 8;
    const char *end = start + count + 1;
    if (count == 0 || (*end != ',' && *end != ';' && (unsigned char)*end > ' '))
        return NULL;
    *value = join_digits(word, count) / POWERS_OF_TEN[count - whole] * SIGNS[is_negative];
    return end;
}

/* Returns the end of the exponent, or `start` if there is none. Fortran writes D for E, and drops
 * the letter before an exponent of three digits. */
static const char *scan_exponent(const char *start, bool may_lack_letter, int *exponent)
{
    bool has_letter = (*start | 0x20) == 'e' || (*start | 0x20) == 'd';
    const char *at = start + has_letter;
    bool has_sign = *at == '-' || *at == '+';
    uint64_t size = 0;
    const char *first = at + has_sign, *end = scan_digits(first, &size);
    if (has_letter ? end == first : !(may_lack_letter && has_sign && end - first == 3))
        return start;
    size = end - first > 5 ? 99999 : size;
    *exponent = *at == '-' ? -(int)size : (int)size;
    return end;
}

/* Computes digits * 10^exponent, or returns false if the result might be rounded wrongly. With
 * exact operands, one rounding is correct. Rounding twice, through a long double, is also correct
 * unless the first result lies halfway between two doubles. */
static inline bool scale_exactly(uint64_t digits, int exponent, double *value)
{
    if (abs(exponent) >= (int)COUNT_OF(POWERS_OF_TEN) || FLT_EVAL_METHOD != 0)
        return false;
    double power = POWERS_OF_TEN[abs(exponent)];
    if (digits <= (uint64_t)1 << DBL_MANT_DIG) {
        *value = exponent < 0 ? (double)(int64_t)digits / power : (double)(int64_t)digits * power;
        return true;
    }
    long double wide = exponent < 0 ? (long double)digits / power : (long double)digits * power;
    *value = (double)wide;
    long double mirrored = wide + (wide - *value);
    return LDBL_MANT_DIG >= 64 && (mirrored == wide || (double)mirrored != mirrored);
}

/* Passes strtod only the digits and an exponent, so that the decimal mark does not matter. */
static bool convert_with_strtod(const char *start, const char *end, int exponent, double *value)
{
    char copy[MAX_NUMBER_LENGTH + 16];
    if (end - start > MAX_NUMBER_LENGTH)
        return false;
    size_t size = 0;
    for (; start < end; start++) {
        if (is_digit(*start))
            copy[size++] = *start;
    }
    snprintf(copy + size, sizeof copy - size, "e%d", exponent);
    *value = strtod(copy, NULL);
    return true;
}

/* Both callers pass a constant for `is_wary`, and its tests lie off the path of a plain decimal. */
__attribute__((always_inline)) static inline const char *scan(const char *start, char mark,
                                                              bool is_wary, double *value)
{
    bool is_negative = *start == '-';
    start += is_negative | (*start == '+');
    uint64_t digits = 0;
    const char *point = scan_digits(start, &digits);
    bool has_mark = *point == mark;
    const char *last = has_mark ? scan_digits(point + 1, &digits) : point, *end = last;
    ptrdiff_t count = last - start - has_mark;
    if (count == 0)
        return NULL;

    int exponent = 0;
    if (*last > '9' || *last == '-' || *last == '+') {
        end = scan_exponent(last, has_mark, &exponent);
        if (is_wary && (exponent + (point - start) > MAX_ORDINARY_DIGITS ||
                        (!has_mark && end != last && is_digit(last[1]))))
            return NULL;
    }
    exponent -= has_mark ? (int)(last - point - 1) : 0;
    for (const char *lead = start; count > MAX_DIGITS && (*lead == '0' || *lead == mark); lead++)
        count -= *lead == '0';
    if ((count > MAX_DIGITS || !scale_exactly(digits, exponent, value)) &&
        ((is_wary && exponent + count > MAX_ORDINARY_DIGITS) ||
         !convert_with_strtod(start, last, exponent, value)))
        return NULL;
    *value *= 1 - 2 * is_negative;
    return end;
}

const char *number_scan(const char *start, char mark, double *value)
{
    return scan(start, mark, false, value);
}

const char *number_scan_ordinary(const char *start, char mark, double *value)
{
    const char *end = scan_short_decimal(start, mark, value);
    return end ? end : scan(start, mark, true, value);
}

/* Reads the number at the start, and leaves in `text` what follows it. */
static bool take_number(Text *text, double *value)
{
    char copy[MAX_NUMBER_LENGTH + NUMBER_PADDING] = "";
    *text = text_trim(*text);
    if (text->size == 0 || text->size >= MAX_NUMBER_LENGTH)
        return false;
    memcpy(copy, text->data, text->size);
    const char *end = number_scan(copy, '.', value);
    if (!end)
        return false;
    *text = text_trim(text_after(*text, (size_t)(end - copy)));
    return isfinite(*value);
}

bool number_parse(Text text, double *value)
{
    return take_number(&text, value) && text.size == 0;
}

bool percent_parse(Text text, double *fraction)
{
    double percent = 0;
    if (!take_number(&text, &percent) || !text_equals(text, "%"))
        return false;
    *fraction = percent / 100;
    return true;
}

/* Dividing by 1000 rounds once, where multiplying by 0.001 would round twice. */
static const struct {
    const char *name;
    double seconds, per_second;
} UNITS[] = {{"h", 3600, 1},        {"min", 60, 1},        {"s", 1, 1},
             {"ms", 1, 1e3},        {"us", 1, 1e6},        {"ns", 1, 1e9},
             {"\xC2\xB5s", 1, 1e6}, {"\xCE\xBCs", 1, 1e6}, {"", 1, 1}};

bool duration_parse(Text text, double *seconds)
{
    if (!take_number(&text, seconds))
        return false;
    for (size_t k = 0; k < COUNT_OF(UNITS); k++) {
        if (text_equals(text, UNITS[k].name)) {
            *seconds = *seconds * UNITS[k].seconds / UNITS[k].per_second;
            return isfinite(*seconds);
        }
    }
    return false;
}

double number_rounded(double value, int digits)
{
    NumberText printed;
    snprintf(printed.text, sizeof printed.text, "%.*g", digits, value);
    return strtod(printed.text, NULL);
}

NumberText duration_text(double seconds)
{
    enum { SECONDS = 2, NANOSECONDS = 5 };
    size_t unit = SECONDS;
    while (unit < NANOSECONDS && seconds != 0 && fabs(seconds) * UNITS[unit].per_second < 1)
        unit++;
    NumberText printed;
    snprintf(printed.text, sizeof printed.text, "%.15g%s", seconds * UNITS[unit].per_second,
             UNITS[unit].name);
    return printed;
}

NumberText duration_rough_text(double seconds)
{
    return duration_text(fabs(seconds) < 1000 ? number_rounded(seconds, 3) : round(seconds));
}
