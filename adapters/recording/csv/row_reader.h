/* The general path for the rows of a CSV file. It decides what each record is: a row for
 * row_parser, a footer, a last row that was cut off, or damage. A footer and a cut-off row get a
 * warning.
 *
 * Several short rows mean that the file omits empty cells. A single short row is damage, which is
 * reported only at the end of the file. */
#ifndef SKORO_CSV_ROW_READER_H
#define SKORO_CSV_ROW_READER_H

#include "row_parser.h"

/* To start, set the first three fields and leave the rest zero. */
typedef struct {
    RecordStream *stream;
    RowParser *parser;
    Contents *contents;  /* receives the warnings */
    size_t rows;         /* read so far; the caller counts them */
    size_t short_rows;   /* with fewer cells than the survey found usual */
    Problem first_short; /* the error to report if only one row is short */
} RowReader;

/* Moves the stream to the next record that is a row, for the caller to parse. `row` must be
 * prepared as for row_parser_read, by which this explains a damaged record. */
ReadResult row_reader_next(RowReader *reader, FileRow *row, Problem *problem);

#endif
