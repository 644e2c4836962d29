/* One column of a CSV file, and the statistics of its cells from which the reader judges what it
 * holds. In a long table, each label gets such a column too. */
#ifndef SKORO_CSV_COLUMN_H
#define SKORO_CSV_COLUMN_H

#include "adapters/base/names.h"
#include "adapters/recording/name_hints.h"
#include "adapters/sample/literal.h"
#include "date_order.h"
#include "digit_dates.h"

/* The statistics cover only the rows that were surveyed. */
typedef struct {
    char *name, *unit; /* `unit` is from a row above the data, or null */
    size_t numbers, quantities, lists, times, texts; /* counts of cells, by CellKind */
    size_t spaced;                     /* numbers such as 100 200, which may be lists */
    size_t placeholders;               /* texts such as "unavailable" */
    size_t hex[HEX_FORMS];             /* counts of cells, apart from placeholders */
    size_t min_size, max_size;         /* of those cells, in bytes */
    size_t last_row;                   /* the last row in which it is filled, from 1 */
    size_t values;                     /* its numbers and times that are not NaN */
    double first, last, min, max, sum; /* of its numbers and times */
    size_t rises, falls, steps_of_one,
        steps_down;           /* counts of changes from one value to the next */
    bool has_fraction;        /* some value is not a whole number */
    size_t min_fraction_size; /* the smallest cell_fraction_size() of its numbers */
    size_t list_size;         /* of its longest list */
    CalendarParts parts;      /* of its first time */
    bool lacks_seconds;       /* its first time is one such as 12:30, which could also be minutes */
    DateEvidence dates;
    DigitEvidence digits;
    const char *digit_form; /* if its numbers were found to be dates or times of day; or null */
    char *cell_unit;        /* the unit that its quantities share, apart from prefixes; or null */
    bool is_prefixed;       /* its quantities do not all spell their unit alike */
    bool units_differ;      /* by more than a prefix */
    bool has_unknown_unit;
    Names words;        /* its first 100 distinct texts and quantities */
    size_t sentences;   /* the number of texts with three or more words */
    bool has_none;      /* some cell says None, which is a state except among numbers */
    bool is_setting;    /* it holds settings that stand beside the data */
    bool holds_units;   /* of another column */
    size_t unit_column; /* that holds its units, or NO_NAME */
} CsvColumn;

/* The column takes the name over. */
CsvColumn column_named(char *name);
void column_free(CsvColumn *column);

/* `row` counts from 1. */
void column_note_cell(CsvColumn *column, Text text, CellNotation notation, size_t row);
void column_note_unit(CsvColumn *column, Text unit);

/* Turns the statistics into those of the same cells in the opposite order. */
void column_reverse(CsvColumn *column);

/* Whether the column holds a single distinct text, which looks like a serial number. */
bool column_looks_like_serial(const CsvColumn *column);

/* Whether the column holds hexadecimal codes with no 0x in front. Those that have a letter are
 * states, since 0E00 and 0E42 would both be 0 as numbers. */
bool column_holds_hex(const CsvColumn *column);

/* Whether its cells all have the same number of hexadecimal digits, which may all be decimal. */
bool column_may_be_hex(const CsvColumn *column);

/* Whether it has words, and they are all such as ON and OFF. */
bool column_has_switch_words(const CsvColumn *column);

/* Whether the column holds whole numbers that rise by one from each row to the next. */
bool column_is_counter(const CsvColumn *column);

/* Dates make a clear hint, whatever the name. */
TimeHint column_time_hint(const CsvColumn *column);

/* Finds a unit of time in the name, the row of units or the cells. */
bool column_time_unit(const CsvColumn *column, TimeUnit *unit);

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
