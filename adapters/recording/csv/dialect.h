/* What is known about a CSV file: its layout, and statistics for each of its columns. The stages of
 * opening the file fill this in, and the readers of rows then only consult it. */
#ifndef SKORO_CSV_DIALECT_H
#define SKORO_CSV_DIALECT_H

#include "adapters/base/names.h"
#include "adapters/sample/literal.h"
#include "digit_dates.h"
#include "record.h"

/* What a column's dates show about the order of day, month and year. See date_order.h. */
typedef struct {
    unsigned refuted;    /* a bit for each DateOrder in which some date was invalid */
    unsigned continuing; /* a bit for each order in which a day of several rows led into the next */
    bool has_dates;      /* some date needed an order */
    bool differ;         /* two valid orders gave different times */
    bool has_repeated_day;    /* two successive dates fell on one day */
    double last[DATE_ORDERS]; /* the previous date in each order, in seconds */
} DateEvidence;

/* One column of the file. The statistics cover only the rows that were surveyed. */
typedef struct {
    char *name, *unit; /* `unit` is from a row above the data, or null */
    size_t numbers, quantities, lists, times, texts; /* counts of cells, by CellKind */
    size_t spaced;                     /* numbers such as 100 200, which may be lists */
    size_t placeholders;               /* texts such as "unavailable" */
    size_t hex[HEX_FORMS];             /* counts of cells, apart from placeholders */
    size_t min_size, max_size;         /* of those cells, in bytes */
    size_t last_row;                   /* the last row in which it is filled, from 1 */
    double first, last, min, max, sum; /* of its numbers and times */
    size_t rises, falls, steps_of_one; /* counts of changes from one value to the next */
    bool has_fraction;                 /* some value is not a whole number */
    size_t min_fraction_size;          /* the smallest cell_fraction_size() of its numbers */
    size_t list_size;                  /* of its longest list */
    CalendarParts parts;               /* of its first time */
    bool lacks_seconds; /* its first time is one such as 12:30, which could also be minutes */
    DateEvidence dates;
    DigitEvidence digits;
    const char *digit_form; /* if its numbers were found to be dates or times of day; or null */
    char *cell_unit;        /* the unit that its quantities share, apart from prefixes; or null */
    bool is_prefixed;       /* its quantities do not all spell their unit alike */
    bool units_differ;      /* by more than a prefix */
    bool has_unknown_unit;
    Names words;      /* its first 100 distinct texts and quantities */
    size_t sentences; /* the number of texts with three or more words */
    bool has_none;    /* some cell says None, which is a state except among numbers */
    bool is_setting;  /* it holds settings that stand beside the data */
} CsvColumn;

/* The start and the period, in seconds, that a file's settings give in place of a time column. */
typedef struct {
    double period, start; /* the period is 0 if no setting gives one */
    bool has_start;
    Excerpt key; /* the name of the setting that gives the period */
    bool varies; /* that setting has different values for different columns */
} RowSpacing;

/* Whether a first row such as 0,1,2 numbers the columns, and is no data. */
typedef enum { NUMBERED_NO, NUMBERED_MAYBE, NUMBERED_LIKELY, NUMBERED_YES } Numbered;

typedef struct {
    char delimiter; /* ' ' stands for any run of spaces and tabs */
    FieldEnds fields;
    CellNotation notation;
    char *header; /* the line of names as it is written, or null */
    size_t header_line;
    Numbered numbered;
    CsvColumn *columns;
    size_t column_count;
    size_t first_data; /* the first column in which rows of data have a number or a time */
    size_t data_offset, data_line; /* where the first row of data starts */
    size_t rows;                   /* the number of rows surveyed */
    size_t min_cells; /* a row with fewer cells is short; a file may omit empty last cells */
    size_t max_cells; /* of any row */
    RowSpacing spacing;
} CsvDialect;

void dialect_free(CsvDialect *dialect);

static inline size_t column_filled(const CsvColumn *column)
{
    return column->numbers + column->quantities + column->lists + column->times + column->texts;
}

static inline bool column_has_no_value(const CsvColumn *column)
{
    return column_filled(column) == column->placeholders;
}

static inline bool column_is_constant(const CsvColumn *column)
{
    return column->rises + column->falls == 0 && column->words.count <= 1;
}

#endif
