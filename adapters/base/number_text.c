/* Implements number_text and number_digits of number.h. */
#include "number.h"

#include <math.h>
#include <stdio.h>

#include "memory.h"

int number_digits(double value)
{
    int digits = DBL_DIG;
    while (digits < DBL_DECIMAL_DIG && number_rounded(value, digits) != value)
        digits++;
    return digits;
}

/* A number is digits / 10^decimals. */
typedef struct {
    uint64_t digits;
    int decimals;
} Decimal;

#ifdef __SIZEOF_INT128__
/* Finds the digits that number_digits asks for, for a size that %g prints without an exponent. The
 * size times a power of ten fits in 128 bits, so all is exact. Asking printf and strtod for each
 * length would be most of the time that `export` takes. */
static bool find_decimal(double size, Decimal *decimal)
{
    __extension__ typedef unsigned __int128 Wide;
    static const double DECADES[] = {1e-4, 1e-3, 1e-2, 1e-1, 1e0,  1e1,  1e2,  1e3,  1e4,  1e5,
                                     1e6,  1e7,  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    if (!(size >= DECADES[0] && size < DECADES[COUNT_OF(DECADES) - 1]))
        return false;
    int exponent = 0, decimals = 0;
    uint64_t mantissa = (uint64_t)(frexp(size, &exponent) * 0x1p53), fives = 1;
    for (size_t k = COUNT_OF(DECADES) - 2; size < DECADES[k]; k--, decimals++)
        fives *= 5;
    for (;; decimals++, fives *= 5) {
        /* In units of 2^-shift of the last digit, the next double is `fives` away. */
        int shift = DBL_MANT_DIG - exponent - decimals;
        Wide exact = (Wide)mantissa * fives, half = (Wide)1 << (shift - 1);
        Wide digits = (exact + half - 1 + (exact >> shift & 1)) >> shift, rounded = digits << shift;
        *decimal = (Decimal){(uint64_t)digits, decimals};
        if (2 * (rounded > exact ? rounded - exact : exact - rounded) < fives)
            return true;
    }
}
#else
static bool find_decimal(double size, Decimal *decimal)
{
    (void)size;
    (void)decimal;
    return false;
}
#endif

static NumberText decimal_text(Decimal decimal, bool is_negative)
{
    for (; decimal.decimals > 0 && decimal.digits % 10 == 0; decimal.decimals--)
        decimal.digits /= 10;
    NumberText backwards, printed = {"-"};
    char *end = backwards.text + sizeof backwards.text, *first = end;
    *--first = '\0';
    for (int place = 0; decimal.digits > 0 || place <= decimal.decimals; place++) {
        if (place == decimal.decimals && place > 0)
            *--first = '.';
        *--first = (char)('0' + decimal.digits % 10);
        decimal.digits /= 10;
    }
    memcpy(printed.text + is_negative, first, (size_t)(end - first));
    return printed;
}

NumberText number_text(double value)
{
    Decimal decimal;
    if (find_decimal(fabs(value), &decimal))
        return decimal_text(decimal, value < 0);
    NumberText printed;
    snprintf(printed.text, sizeof printed.text, "%.*g", number_digits(value), value);
    return printed;
}
