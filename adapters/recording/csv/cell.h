/* What one cell of a CSV file holds. */
#ifndef SKORO_CELL_H
#define SKORO_CELL_H

#include "adapters/sample/calendar.h"

typedef enum {
    CELL_EMPTY,
    CELL_NUMBER,    /* or any other literal */
    CELL_AMBIGUOUS, /* such as 1,234, where the file does not show that its decimal mark is that */
    CELL_QUANTITY,  /* a number with a unit after it */
    CELL_LIST,      /* several numbers, as in [1, 2, 3] */
    CELL_TIME,      /* a date or a time of day */
    CELL_TEXT,
} CellKind;

typedef struct {
    CellKind kind;
    double value;
    char mark;    /* the decimal mark that this cell proves, or 0 */
    Text unit;    /* of a quantity */
    size_t count; /* of a list */
    CalendarParts parts;
    Timestamp timestamp; /* of a CELL_TIME */
    bool needs_order;    /* it is a date in some order, and the notation has none */
} CsvCell;

/* How a file writes its cells. Zero is valid while that is not known. */
typedef struct {
    char mark;
    bool is_mark_certain; /* so that the other of point and comma can only group digits */
    DateOrder date_order;
} CellNotation;

CsvCell cell_read(Text text, CellNotation notation);

/* The element at this place of a list, from 0; empty past its end. A number is a list of one. */
Text cell_element(Text text, CellNotation notation, size_t index);

/* How many characters there are from the decimal mark on. */
size_t cell_fraction_size(Text text);

/* A number as a stamp, keeping every digit of a large one. */
Timestamp cell_number_timestamp(Text text, double value, int64_t per_second);

#endif
