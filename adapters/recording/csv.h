/* Reads a recording as people save it, in memory that does not grow with the file. */
#ifndef SKORO_CSV_H
#define SKORO_CSV_H

#include "adapters/base/names.h"
#include "adapters/base/sample.h"
#include "input.h"
#include "sniff.h"

/* Open it, choose its time, select its signals, and then read its rows. */
typedef struct {
    Input input;
    Dialect dialect;
    Names signals; /* the columns of numbers besides time, in order */
    Names others;  /* the columns of text, and those that are empty near the start */

    size_t time_column, clock_column; /* the second if a date and a time of day are apart */
    size_t run_column;                /* or NO_NAME */
    int64_t per_second;
    double seconds_per_unit;

    size_t *slots; /* for each column, its place in a sample, or NO_NAME */
    bool *repeats; /* for each column, whether an earlier one has its name */
    double *values;
    size_t selected;

    Record record;
    size_t offset, whole_lines_end; /* in the input's text */
    size_t line, next_line;
    int64_t days; /* passed by a time of day */
    Stamp previous;
    size_t rows;
    RunLabel run;
    bool begins_run; /* the present row is the first, or has a new label */
} CsvReader;

typedef enum { CSV_ROW, CSV_END, CSV_ERROR } CsvResult;

/* Call csv_close whatever the result. */
bool csv_open(CsvReader *reader, const char *path, Problem *problem);
void csv_close(CsvReader *reader);

typedef struct {
    const char *name;   /* null: the first column, unless that plainly is not the time */
    const char *hint;   /* a name to prefer when there is none; may be null */
    int64_t per_second; /* 0: what the header says, or else what the numbers suggest */
    const char *run;    /* if there is such a column, it names each row's run; may be null */
} CsvTime;

bool csv_choose_time(CsvReader *reader, CsvTime time, Problem *problem);

/* The column with this name; or else the one that differs only in case, spaces or a unit. */
size_t csv_find_column(const CsvReader *reader, const char *name);

/* A sample will hold these distinct columns. NO_NAME gives a signal that is always absent. */
void csv_select(CsvReader *reader, const size_t *columns, size_t count);

/* The sample's values last until the next call. Within a run, time never goes back. */
CsvResult csv_next(CsvReader *reader, Sample *sample, Problem *problem);

#endif
