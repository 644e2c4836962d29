/* What the user's flags and config say about how to read a recording. A field that is zero or null
 * is detected from the file instead. */
#ifndef SKORO_RECORDING_READ_OPTIONS_H
#define SKORO_RECORDING_READ_OPTIONS_H

#include "adapters/sample/calendar.h"
#include "units.h"

#define NO_HEADER SIZE_MAX

/* The layout of a CSV file. */
typedef struct {
    char separator, decimal;
    size_t header_row, data_row; /* line numbers, from 1; `header_row` may be NO_HEADER */
    DateOrder date_order;
} TextLayout;

typedef struct {
    const char *time;         /* the name of the time channel */
    TimeUnit unit;            /* of the time channel */
    char preferred_time[128]; /* a time channel to prefer, if the file has it */
    const char *stream_time;  /* the timestamp field of a stream that the file may have recorded */
    TimeUnit stream_unit;     /* of that field; also used for a time with no unit, if it fits */
    double period;            /* seconds between rows, if the file has no time channel */
    const char *run;          /* the column that names each row's run, if the file has it */
    bool skips_nan;           /* a NaN means "not sampled" */
    TextLayout text;
} ReadOptions;

#endif
