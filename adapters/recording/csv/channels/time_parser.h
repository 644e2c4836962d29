/* Parses the timestamp of one time axis from the current record of a CSV file, in any of the forms
 * that time_axis may have found. */
#ifndef SKORO_CSV_TIME_PARSER_H
#define SKORO_CSV_TIME_PARSER_H

#include "adapters/recording/csv/text/record_stream.h"
#include "time_axis.h"

/* To start, set the first two fields and leave the rest zero. */
typedef struct {
    const RecordStream *stream;
    const TimeAxis *axis;
    double clock;    /* of the previous row, in seconds, as it was written */
    int64_t counter; /* of the previous row, unwrapped, if the time is a count that wraps round */
} TimeParser;

/* Whether the record has a timestamp. In a file with no time column, any data will do. */
bool time_parser_has_time(const TimeParser *parser);

/* The row's `begins_run` must be set. In a file with no time column, this sets the timestamp only
 * if a column counts the rows. */
bool time_parser_read(TimeParser *parser, FileRow *row, Problem *problem);

#endif
