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
    bool has_dates, differ, has_repeated_day;
    double last[DATE_ORDERS]; /* in seconds */
} DateEvidence;

/* Of the rows that were surveyed. */
typedef struct {
    char *name, *unit;                               /* the unit is from above the data, or null */
    size_t numbers, quantities, lists, times, texts; /* cells of each kind */
    size_t spaced;                     /* numbers such as 100 200, which may be lists */
    size_t last_row;                   /* in which it is filled, from 1 */
    double first, last, min, max, sum; /* of its numbers and times */
    size_t rises, falls, steps_of_one;
    bool has_fraction;
    size_t min_fraction_size; /* as cell_fraction_size gives it */
    size_t list_size;         /* the largest */
    CalendarParts parts;      /* of its first time */
    DateEvidence dates;
    char *cell_unit; /* that its quantities share, but for a prefix; or null */
    bool is_prefixed, units_differ, has_unknown_unit;
    Names words;      /* the first few different texts */
    size_t sentences; /* texts of several words */
    bool has_none;    /* which is a state, unless it stands among numbers */
    bool is_setting;  /* it holds settings that stand beside the data */
} CsvColumn;

/* What a file with no column of time says of its rows. */
typedef struct {
    double period, start; /* the period is 0 if it says nothing */
    Excerpt key;
    bool varies; /* from one column to the next */
} RowSpacing;

typedef struct {
    char delimiter;
    CellNotation notation;
    char *header; /* the line of names as it is written, or null */
    CsvColumn *columns;
    size_t column_count;
    size_t first_data;             /* the first column in which rows of data have a number */
    size_t data_offset, data_line; /* where the first of those starts */
    size_t rows;                   /* that were surveyed */
    size_t min_cells;              /* that rows have, when they omit empty ones */
    RowSpacing spacing;
} CsvDialect;

void dialect_free(CsvDialect *dialect);

static inline size_t column_filled(const CsvColumn *column)
{
    return column->numbers + column->quantities + column->lists + column->times + column->texts;
}

static inline bool column_is_constant(const CsvColumn *column)
{
    return column->rises + column->falls == 0 && column->words.count <= 1;
}

#endif
