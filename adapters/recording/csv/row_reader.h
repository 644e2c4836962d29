/* Reads the rows of a CSV file among what is no whole row: short ones, a last one that is cut off,
 * and a footer. */
#ifndef SKORO_CSV_ROW_READER_H
#define SKORO_CSV_ROW_READER_H

#include "row_parser.h"

/* Set the first three, and leave the rest zero. */
typedef struct {
    RecordStream *stream;
    RowParser *parser;
    Contents *contents; /* for its warnings */
    size_t rows;
    size_t short_rows; /* shorter than the file's habit */
    Problem first_short;
} RowReader;

/* As row_parser_read, on the next row. */
ReadResult row_reader_next(RowReader *reader, FileRow *row, Problem *problem);

#endif
