/* Parses the timestamp, the run label and the picked values from the current record of a CSV file.
 * It handles every form of cell, such as dates, units, lists and states, and is slower than the
 * fast path for bare numbers in csv.c. */
#ifndef SKORO_CSV_ROW_PARSER_H
#define SKORO_CSV_ROW_PARSER_H

#include "adapters/recording/csv/channels/column_channels.h"
#include "adapters/recording/csv/channels/time_parser.h"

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

/* To start, set the first five fields and leave the rest zero. */
typedef struct {
    const RecordStream *stream;
    TimeParser *times; /* one for each time axis, and the main one first */
    size_t time_count;
    CsvPick *picks;
    size_t count;
    RunLabel run; /* of the previous row */
} RowParser;

/* Whether the record has a timestamp on any axis. */
bool row_parser_could_be_row(const RowParser *parser);

/* Reads the run, the main time and every pick. On entry, `row` has room for the values, and has
 * `begins_run` set if it is the first row. */
bool row_parser_read(RowParser *parser, FileRow *row, Problem *problem);

/* These read one part, for a record that is not a whole row. */
bool row_parser_read_run(RowParser *parser, FileRow *row, Problem *problem);
bool row_parser_read_value(const RowParser *parser, CsvPick *pick, double *value, Problem *problem);

#endif
