/* Prints numbers, for number.h. */
#include "number.h"

#include <stdio.h>
#include <stdlib.h>

double number_rounded(double value, int digits)
{
    NumberText printed;
    snprintf(printed.text, sizeof printed.text, "%.*g", digits, value);
    return strtod(printed.text, NULL);
}

int number_digits(double value)
{
    int digits = DBL_DIG;
    while (digits < DBL_DECIMAL_DIG && number_rounded(value, digits) != value)
        digits++;
    return digits;
}

NumberText number_text(double value)
{
    NumberText printed;
    snprintf(printed.text, sizeof printed.text, "%.*g", number_digits(value), value);
    return printed;
}
