/* Reads the rows of a CSV file among what is no whole row: short ones, a last one that is cut off,
 * and a footer. */
#ifndef SKORO_RAGGED_H
#define SKORO_RAGGED_H

#include "row_cells.h"

/* Set the first three, and leave the rest zero. */
typedef struct {
    Records *records;
    RowCells *cells;
    Contents *contents; /* for its warnings */
    size_t rows;
    size_t odd_rows; /* shorter than the file's habit */
    Problem first_odd;
} Ragged;

/* As row_cells_read, on the next row. */
ReadResult ragged_next(Ragged *ragged, FileRow *row, Problem *problem);

#endif
