/* Classifies and parses one cell of a CSV file. Detection uses it to learn what a file holds, and
 * row_parser uses it for rows that the fast path declines. It allocates nothing. */
#ifndef SKORO_CSV_CELL_H
#define SKORO_CSV_CELL_H

#include "adapters/sample/calendar.h"

typedef enum {
    CELL_EMPTY,     /* or a placeholder such as NA */
    CELL_NUMBER,    /* or a literal such as true or 0x1F */
    CELL_AMBIGUOUS, /* such as 1,234, unless the file's notation shows what the comma means */
    CELL_QUANTITY,  /* a number with a unit after it */
    CELL_LIST,      /* several numbers, as in [1, 2, 3] */
    CELL_TIME,      /* a date, a time of day, or a duration of several parts */
    CELL_TEXT,
} CellKind;

typedef struct {
    CellKind kind;
    double value;        /* of a number or a quantity */
    char mark;           /* the decimal mark that this cell proves, or 0 */
    Text unit;           /* of a quantity */
    size_t count;        /* of a list */
    CalendarParts parts; /* whether a CELL_TIME has a date, a time of day or both */
    Timestamp timestamp; /* of a CELL_TIME */
    bool needs_order;    /* a date such as 03/04/2026, whose order the notation does not give */
} CsvCell;

/* How a file writes numbers and dates. A field is zero while it is not known. */
typedef struct {
    char mark;            /* the decimal mark: a point or a comma */
    bool is_mark_certain; /* the user gave it, so the other of the two can only group digits */
    DateOrder date_order;
} CellNotation;

CsvCell cell_read(Text text, CellNotation notation);

/* Returns the element of a list at this index, from 0, or an empty text past the end. A plain
 * number counts as a list of one. */
Text cell_element(Text text, CellNotation notation, size_t index);

/* The number of characters from the last decimal mark on, or 0 if there is no mark. */
size_t cell_fraction_size(Text text);

/* Makes a timestamp from a number and its text. A large number, such as a Unix time, keeps digits
 * that a double would lose. */
Timestamp cell_number_timestamp(Text text, double value, int64_t per_second);

#endif
