/* Recognises dates and times of day that are written as one run of digits, such as 20260203101500.
 * Read as numbers, they would jump by 41 at the end of each minute. */
#ifndef SKORO_CSV_DIGIT_DATES_H
#define SKORO_CSV_DIGIT_DATES_H

#include "cell.h"

/* What a column's numbers show about their form. Zero is a valid start. */
typedef struct {
    unsigned refuted; /* a bit for each form in which some number was no valid date or time */
    bool has_clock, passes_minute;
    double last_clock, max_clock_step; /* in seconds, if the numbers are read as hhmmss */
} DigitEvidence;

void digit_evidence_add(DigitEvidence *evidence, Text number);

/* Returns a form such as "YYYYMMDDhhmm" that fits every number, or null. Many numbers happen to fit
 * hhmmss, so that needs a jump at the end of a minute, unless the caller `expects_clock`. */
const char *digit_evidence_form(const DigitEvidence *evidence, bool expects_clock);

/* The cell is a CELL_TIME, or else CELL_TEXT. */
CsvCell digit_date_read(Text number, const char *form);

#endif
