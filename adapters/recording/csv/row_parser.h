/* Reads the stamp, the run and the values out of a record's cells, whatever their form. */
#ifndef SKORO_CSV_ROW_PARSER_H
#define SKORO_CSV_ROW_PARSER_H

#include "column_channels.h"
#include "record_stream.h"

/* A channel that was picked. */
typedef struct {
    ChannelSource source;
    const char *name;
    bool as_states;
    const char *unit; /* that a cell's own is converted to; null if cells should have none */
} CsvPick;

/* Set the first four, and leave the rest zero. */
typedef struct {
    const RecordStream *stream;
    const TimeAxis *axis;
    CsvPick *picks;
    size_t count;
    RunLabel run;
    int64_t days; /* passed by a time of day */
} RowParser;

/* Whether the record has a stamp; or, where rows have none, any data. */
bool row_parser_could_be_row(const RowParser *parser);

/* `row` comes with `begins_run` set if it is the first, its values, and the stamp before. Where
 * rows are a period apart, it sets the stamp only if a column counts them. */
bool row_parser_read(RowParser *parser, FileRow *row, Problem *problem);

#endif
