/* What the user says of how a file is to be read. Whatever is zero is found from the file. */
#ifndef SKORO_READ_OPTIONS_H
#define SKORO_READ_OPTIONS_H

#include "adapters/sample/calendar.h"
#include "units.h"

#define NO_HEADER SIZE_MAX

typedef struct {
    char separator, decimal;
    size_t header_row, data_row; /* lines, from 1; the first may be NO_HEADER */
    DateOrder date_order;
} TextLayout;

typedef struct {
    const char *time;
    TimeUnit unit;
    char time_hint[128];     /* a name to prefer, if the file has it */
    const char *stream_time; /* the stamp of a stream that the file may be a copy of */
    TimeUnit stream_unit;    /* of that stamp; and of others that state none, if they fit it */
    double period;           /* there is no column of time */
    const char *run;         /* if there is such a column, it names each row's run */
    bool skips_nan;
    TextLayout text;
} ReadOptions;

#endif
