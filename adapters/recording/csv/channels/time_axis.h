/* Decides where the rows of a CSV file get their time and their run: from a column, from several (a
 * date and a time of day, or seconds and a fraction), or from a fixed period. docs/formats.md lists
 * the rules in order. A choice that is only a guess adds a warning. */
#ifndef SKORO_CSV_TIME_AXIS_H
#define SKORO_CSV_TIME_AXIS_H

#include "adapters/recording/contents.h"
#include "adapters/recording/csv/text/dialect.h"
#include "adapters/recording/read_options.h"

/* The first five fields are columns of the file, or NO_NAME. If `time` is NO_NAME, the rows are
 * `period` apart. */
typedef struct {
    size_t time;
    size_t time_of_day; /* follows `time`, if that holds only the date */
    size_t fraction;    /* the fraction of a second, if it has a column of its own */
    size_t row_counter; /* counts the periods, in a file with no time column */
    size_t run;
    TimeUnit unit, fraction_unit;
    double period, start; /* in seconds */
    bool is_time_of_day;  /* `time` has no date, and may pass midnight */
    double
        clock_unit; /* the seconds of the 12 in 12:30, if the user or the name gives that; or 0 */
    uint64_t counter_mask; /* the bits of `time`, if it is a count that wraps round; or 0 */
} TimeAxis;

/* What the options ask for. Each column may be NO_NAME. */
typedef struct {
    const ReadOptions *options;
    size_t named;     /* the column that must be the time */
    size_t preferred; /* a column to favour when the time is guessed */
    size_t run;
    size_t nanoseconds;    /* goes with whole seconds in the named column */
    TimeUnit unit;         /* zero unless the options give one */
    uint64_t counter_mask; /* as in TimeAxis */
} TimeAxisRequest;

/* Chooses the axis. It also sets the dialect's order of dates and of rows, and records the choice
 * and any warnings in the contents. */
bool time_axis_find(TimeAxis *axis, CsvDialect *dialect, TimeAxisRequest request,
                    Contents *contents, Problem *problem);

static inline bool time_axis_has_column(const TimeAxis *axis, size_t index)
{
    return index == axis->time || index == axis->time_of_day || index == axis->fraction ||
           index == axis->row_counter || index == axis->run;
}

/* The axis of a further time column. It has the common axis's unit unless it shows its own. */
TimeAxis time_axis_beside(const CsvDialect *dialect, const TimeAxis *common,
                          const TimeAxisRequest *request, size_t index);

/* The timestamp of a number in the time column. `text` is its cell, which has every digit. */
Timestamp time_axis_number_timestamp(const TimeAxis *axis, Text text, double value);

/* The timestamp this many periods after the start, for a file with no time column. */
Timestamp time_axis_period_timestamp(const TimeAxis *axis, double periods);

#endif
