/* Measures how the timestamps of a table move in step with the cells of some of its columns. It
 * keeps a time and a number for each row, so label_columns can try any subset of those columns
 * without reading the file again. */
#ifndef SKORO_CSV_LABEL_STEPS_H
#define SKORO_CSV_LABEL_STEPS_H

#include "adapters/base/row_queue.h"
#include "adapters/recording/csv/text/record_stream.h"
#include "time_axis.h"

enum { MAX_LABEL_COLUMNS = 16, MAX_LABELLED_ROWS = 20000000 };

typedef struct {
    size_t items[MAX_LABEL_COLUMNS];
    size_t count;
} ColumnSet;

/* Replaces the buffer's text by the record's label: its cells in these columns, joined by dots. */
void label_of_record(const CsvRecord *record, const ColumnSet *columns, Buffer *label);

typedef struct {
    FileInput *input;
    const CsvDialect *dialect;
    const TimeAxis *axis;
} LabelSource;

typedef struct {
    ColumnSet columns;
    RowQueue rows;      /* each has a time, and an index into `combinations` */
    Names combinations; /* the distinct cells of a row, each ended by a line end */
} LabelRows;

/* Reads up to `max_rows`, and stops early at a limit or at an error, which a later pass reports. */
LabelRows label_rows_read(const LabelSource *source, ColumnSet columns, size_t max_rows);
void label_rows_free(LabelRows *rows);

/* Counts of rows, apart from the first field. */
typedef struct {
    size_t labels;
    size_t rows, times;       /* `times` are those whose time differs from the previous row's */
    size_t changes;           /* the label differs from the previous row's */
    size_t changes_with_time; /* and so does the time */
    size_t falls;             /* the time goes back from the previous row's */
    size_t own_falls, own_repeats; /* it goes back from, or repeats, the last time of the label */
    size_t minority, shared; /* without the commonest label; and of those, sharing their time */
} LabelSteps;

/* `used` has a bit for each of the columns that make the label. */
LabelSteps label_steps_of(const LabelRows *rows, unsigned used);

#endif
