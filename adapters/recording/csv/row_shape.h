/* Finds the separator of a CSV file, and what its rows of data look like. */
#ifndef SKORO_ROW_SHAPE_H
#define SKORO_ROW_SHAPE_H

#include "record.h"

typedef struct {
    size_t numbers, first_data, width; /* how many cells hold data, and from where to where */
    bool starts_empty;                 /* its first cell */
    bool is_single;                    /* it has no other cell */
} RowShape;

/* Both leave the scanner anywhere. */
char delimiter_find(RecordScanner *scanner, FilePosition start);
RowShape row_shape_find(RecordScanner *scanner, FilePosition start);

/* A row with a stamp fits even if the rest is damaged, so that the damage gets reported. */
bool row_shape_fits(RowShape shape, const CsvRecord *record);

/* Anything but text or nothing. */
bool cell_holds_data(Text cell);

/* Among its first cells. */
size_t record_count_data(const CsvRecord *record, size_t cells);

#endif
