/* Parses and prints numbers, durations and percentages. Nothing here depends on the locale or
 * allocates. number_scan_ordinary runs for each cell of a CSV file, so it is a hot path. */
#ifndef SKORO_NUMBER_H
#define SKORO_NUMBER_H

#include <float.h>
#include <stdint.h>

#include "text.h"

enum { NUMBER_PADDING = 8 };

/* Parses the decimal at the start of a string, correctly rounded, with `mark` as its decimal mark.
 * Returns the end of the number, or null if there is none. The string must end in a character that
 * cannot be part of a number, followed by NUMBER_PADDING more readable bytes. */
const char *number_scan(const char *start, char mark, double *value);

/* The same, but it also returns null for what may not be a measured number: one of 1e36 or more,
 * which may be an overload marker, or one such as 0E42, which may be a hexadecimal code. */
const char *number_scan_ordinary(const char *start, char mark, double *value);

/* Fails unless the whole text, apart from surrounding spaces, is one finite decimal. */
bool number_parse(Text text, double *value);

/* Parses a number of seconds, or a number and a unit: ns, us, ms, s, min or h. The duration may be
 * negative. */
bool duration_parse(Text text, double *seconds);

/* Parses a number followed by '%', so that "5%" gives 0.05. */
bool percent_parse(Text text, double *fraction);

typedef struct {
    char text[40];
} NumberText;

/* Prints the shortest form that reads back as the same double. */
NumberText number_text(double value);

/* Returns the precision that number_text passes to %g: 15, 16 or 17. */
int number_digits(double value);

/* Rounds to a number of significant digits. */
double number_rounded(double value, int digits);

/* These print a duration in the unit that reads best, such as 20ms. The rough form has three
 * significant digits, or whole seconds from 1000 s on. */
NumberText duration_text(double seconds);
NumberText duration_rough_text(double seconds);

#endif
