/* Reads the stamp, the run and the values out of a record's cells, whatever their form. */
#ifndef SKORO_ROW_CELLS_H
#define SKORO_ROW_CELLS_H

#include "columns.h"
#include "records.h"

/* A channel that was picked. */
typedef struct {
    Origin origin;
    const char *name;
    bool as_states;
    const char *unit; /* that a cell's own is converted to; null if cells should have none */
} Wanted;

/* Set the first four, and leave the rest zero. */
typedef struct {
    const Records *records;
    const Axis *axis;
    Wanted *wanted;
    size_t count;
    RunLabel run;
    int64_t days; /* passed by a time of day */
} RowCells;

/* Whether the record has a stamp; or, where rows have none, any data. */
bool row_cells_could_be_row(const RowCells *cells);

/* `row` comes with `begins_run` set if it is the first, its values, and the stamp before. Where
 * rows are a period apart, it sets the stamp only if a column counts them. */
bool row_cells_read(RowCells *cells, FileRow *row, Problem *problem);

Timestamp axis_number_timestamp(const Axis *axis, Text text, double value);
Timestamp axis_period_timestamp(const Axis *axis, double periods);

#endif
