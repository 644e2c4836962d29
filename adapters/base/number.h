/* Numbers and durations as text. Nothing here depends on the locale. */
#ifndef SKORO_NUMBER_H
#define SKORO_NUMBER_H

#include <float.h>
#include <stdint.h>

#include "text.h"

enum { NUMBER_PADDING = 8 };

/* Reads a decimal at the start of a string, correctly rounded, with `mark` as its decimal mark.
 * Returns where it ends, or null. The string must end in something that is no part of a number,
 * with NUMBER_PADDING more bytes that may be read. */
const char *number_scan(const char *start, char mark, double *value);

/* The whole text must be one finite decimal. */
bool number_parse(Text text, double *value);

/* A number of seconds, or a number and a unit: ns, us, ms, s, min or h. It may be negative. */
bool duration_parse(Text text, double *seconds);

/* A number followed by '%', as a fraction. */
bool percent_parse(Text text, double *share);

typedef struct {
    char text[40];
} NumberText;

/* The shortest form that reads back as the same double. */
NumberText number_text(double value);
int number_digits(double value);

double number_rounded(double value, int digits);

/* In the unit that reads best, such as 20ms; exact, or to three digits. */
NumberText duration_text(double seconds);
NumberText duration_rough_text(double seconds);

#endif
