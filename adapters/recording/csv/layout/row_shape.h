/* Finds the delimiter of a CSV file and the shape of its rows of data, for dialect_detect. The
 * shape separates the data from the titles, settings and names above it. */
#ifndef SKORO_CSV_ROW_SHAPE_H
#define SKORO_CSV_ROW_SHAPE_H

#include "adapters/recording/csv/text/record.h"

typedef struct {
    size_t numbers;           /* how many cells hold data */
    size_t first_data, width; /* the first of those cells, and one past the last */
    size_t cells;             /* of any kind */
    size_t filled;            /* up to the last one that is not empty */
    bool starts_empty;        /* the row's first cell is empty */
} RowShape;

/* These scan from `start`, and leave the scanner at an unspecified position. */
char delimiter_find(RecordScanner *scanner, FilePosition start);
RowShape row_shape_find(RecordScanner *scanner, FilePosition start);

/* Returns the ends of the fields, if all rows of this shape agree on them. The caller must
 * free them. */
FieldEnds field_ends_find(RecordScanner *scanner, FilePosition start, RowShape shape);

/* A row with a timestamp fits even if its other cells are damaged, so that the damage is reported
 * and the row is not skipped. */
bool row_shape_fits(RowShape shape, const CsvRecord *record);

/* Whether the cell is a number, a list, a time, or a number with a known unit. */
bool cell_holds_data(Text cell);

/* Counts the cells that hold data among the record's first `cells`. A comment has none. */
size_t record_count_data(const CsvRecord *record, size_t cells);

#endif
