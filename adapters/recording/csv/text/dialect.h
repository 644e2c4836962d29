/* What is known about a CSV file: its layout, and statistics for each of its columns. The stages of
 * opening the file fill this in, and the readers of rows then only consult it. */
#ifndef SKORO_CSV_DIALECT_H
#define SKORO_CSV_DIALECT_H

#include "column.h"
#include "record.h"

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
    bool is_newest_first;
    RowSpacing spacing;
} CsvDialect;

void dialect_free(CsvDialect *dialect);

/* The name of the column's channel, for messages. */
Excerpt dialect_column_name(const CsvDialect *dialect, size_t index);

#endif
