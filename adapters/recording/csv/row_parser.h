/* Parses the timestamp, the run label and the picked values from the current record of a CSV file.
 * It handles every form of cell, such as dates, units, lists and states, and is slower than the
 * fast path for bare numbers in csv.c. */
#ifndef SKORO_CSV_ROW_PARSER_H
#define SKORO_CSV_ROW_PARSER_H

#include "column_channels.h"
#include "record_stream.h"

/* A channel that was picked. */
typedef struct {
    ChannelSource source;
    const char *name;
    bool as_states;
    const char *unit; /* to which a cell's unit is converted; null if cells should have none */
    /* The last unit that was converted, since looking one up is slow. */
    Excerpt converted_unit;
    UnitConversion conversion;
} CsvPick;

/* To start, set the first four fields and leave the rest zero. */
typedef struct {
    const RecordStream *stream;
    const TimeAxis *axis;
    CsvPick *picks;
    size_t count;
    RunLabel run;    /* of the previous row */
    double clock;    /* of the previous row, in seconds, as it was written */
    int64_t counter; /* of the previous row, unwrapped, if the time is a count that wraps round */
} RowParser;

/* Whether the record has a timestamp. In a file with no time column, any data will do. */
bool row_parser_could_be_row(const RowParser *parser);

/* On entry, `row` has room for the values, and has `begins_run` set if it is the first row. In a
 * file with no time column, this sets the timestamp only if a column counts the rows. */
bool row_parser_read(RowParser *parser, FileRow *row, Problem *problem);

#endif
