/* How a CSV file is laid out, and what its columns were seen to hold. */
#ifndef SKORO_DIALECT_H
#define SKORO_DIALECT_H

#include "adapters/base/names.h"
#include "cell.h"
#include "record.h"

/* What the dates of a column tell of the order of their parts. */
typedef struct {
    unsigned refuted;    /* a bit for each DateOrder */
    unsigned continuing; /* those in which a day of many rows was followed by the next */
    bool is_needed, differ, has_busy_day;
    double last[DATE_ORDERS]; /* in seconds */
} DateEvidence;

/* Of the rows that were surveyed. */
typedef struct {
    char *name, *unit;                               /* the unit is from above the data, or null */
    size_t numbers, quantities, lists, times, texts; /* cells of each kind */
    size_t spaced;                        /* numbers such as 100 200, which may be lists */
    size_t last_row;                      /* in which it is filled, from 1 */
    double first, last, least, most, sum; /* of its numbers and times */
    size_t rises, falls, steps_of_one;
    bool has_fraction;
    size_t least_tail;   /* as cell_tail gives it */
    size_t list_size;    /* the largest */
    CalendarParts parts; /* of its first time */
    DateEvidence dates;
    char *cell_unit; /* that its quantities share, but for a prefix; or null */
    bool is_prefixed, units_differ, has_odd_unit;
    Names words;      /* the first few different texts */
    size_t sentences; /* texts of several words */
    bool says_none;   /* which is a state, unless it stands among numbers */
    bool is_setting;  /* it holds settings that stand beside the data */
} Column;

/* What a file with no column of time says of its rows. */
typedef struct {
    double period, start; /* the period is 0 if it says nothing */
    Excerpt key;
    bool varies; /* from one column to the next */
} Spacing;

typedef struct {
    char delimiter;
    Notation notation;
    char *header; /* the line of names as it is written, or null */
    Column *columns;
    size_t column_count;
    size_t lead;                   /* the first column in which rows of data have a number */
    size_t data_offset, data_line; /* where the first of those starts */
    size_t rows;                   /* that were surveyed */
    size_t least_cells;            /* that rows have, when they omit empty ones */
    Spacing spacing;
} Dialect;

void dialect_free(Dialect *dialect);

static inline size_t column_filled(const Column *column)
{
    return column->numbers + column->quantities + column->lists + column->times + column->texts;
}

static inline bool column_is_constant(const Column *column)
{
    return column->rises + column->falls == 0 && column->words.count <= 1;
}

#endif
