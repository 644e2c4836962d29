/* Reads a recording as people save it, in memory that does not grow with the file. */
#ifndef SKORO_CSV_H
#define SKORO_CSV_H

#include "adapters/base/sample.h"
#include "adapters/recording/input.h"
#include "columns.h"

/* Open it, choose its time, select its signals, and then read its rows. */
typedef struct CsvReader CsvReader;

CsvReader *csv_open(const char *path, Problem *problem);

/* Takes null. */
void csv_close(CsvReader *reader);

const Input *csv_input(const CsvReader *reader);
const Columns *csv_columns(const CsvReader *reader);

bool csv_choose_time(CsvReader *reader, CsvTime time, Problem *problem);

/* A sample will hold these distinct columns. NO_NAME gives a signal that is always absent. */
void csv_select(CsvReader *reader, const size_t *columns, size_t count);

typedef enum { CSV_ROW, CSV_END, CSV_ERROR } CsvResult;

/* The sample's values last until the next call. Within a run, time never goes back. */
CsvResult csv_next(CsvReader *reader, Sample *sample, Problem *problem);

/* Whether a whole line is read from the input and not yet taken. */
bool csv_has_line_ready(const CsvReader *reader);

/* Of the row that was last read: its line, and whether it is the first or has a new label. */
size_t csv_line(const CsvReader *reader);
bool csv_begins_run(const CsvReader *reader);

#endif
