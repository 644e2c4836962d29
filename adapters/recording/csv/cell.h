/* What one cell of a CSV file holds. */
#ifndef SKORO_CELL_H
#define SKORO_CELL_H

#include "adapters/base/calendar.h"

typedef enum {
    CELL_EMPTY,
    CELL_NUMBER,    /* or true or false, NaN or infinity */
    CELL_AMBIGUOUS, /* such as 1,234, where the file does not show that its decimal mark is that */
    CELL_TIME,      /* a date or a time of day */
    CELL_TEXT,
} CellKind;

typedef struct {
    CellKind kind;
    double value;
    char mark; /* the decimal mark that this cell proves, or 0 */
    CalendarParts parts;
    Stamp stamp; /* of a CELL_TIME */
} Cell;

/* `mark` is the file's decimal mark, or 0 while that is not known. */
Cell cell_read(Text text, char mark);

/* A number as a stamp, keeping every digit of a large one. */
Stamp cell_number_stamp(Text text, double value, int64_t per_second);

#endif
