/* Finds where the rows of a CSV file get their time and their run. */
#ifndef SKORO_CSV_TIME_AXIS_H
#define SKORO_CSV_TIME_AXIS_H

#include "adapters/recording/contents.h"
#include "adapters/recording/read_options.h"
#include "dialect.h"

/* Columns, each of which may be NO_NAME. With none for time, rows are a period apart. */
typedef struct {
    size_t time;
    size_t time_of_day; /* if a date and a time of day are apart, the second */
    size_t fraction;    /* if whole seconds and the rest are apart, the second */
    size_t row_counter; /* that counts the periods */
    size_t run;
    TimeUnit unit, fraction_unit;
    double period, start;
} TimeAxis;

/* `named` and `run` are the columns that the options name, and `hinted` the one that they prefer.
 * Settles the dialect's order of dates, and tells the contents what it chose and what is unclear.
 */
typedef struct {
    const ReadOptions *options;
    size_t named, preferred, run;
    TimeUnit unit; /* if it is given */
} TimeAxisRequest;

bool time_axis_find(TimeAxis *axis, CsvDialect *dialect, TimeAxisRequest request,
                    Contents *contents, Problem *problem);

/* The timestamp of a number in the time column. `text` is its cell, which has every digit. */
Timestamp time_axis_number_timestamp(const TimeAxis *axis, Text text, double value);

/* The timestamp this many periods after the start, for a file with no time column. */
Timestamp time_axis_period_timestamp(const TimeAxis *axis, double periods);

/* It goes up by one from each row to the next. */
bool column_is_counter(const CsvColumn *column);

#endif
