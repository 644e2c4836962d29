/* The records of an input one after another, in memory that does not grow with it. */
#ifndef SKORO_CSV_RECORD_STREAM_H
#define SKORO_CSV_RECORD_STREAM_H

#include "adapters/recording/format.h"
#include "dialect.h"

#define FAIL_AT(stream, problem, format, ...)                                                      \
    FAIL(problem, "%s:%zu: " format, file_input_name((stream)->input), (stream)->line, __VA_ARGS__)

typedef struct {
    FileInput *input;
    Buffer *text; /* the input's */
    const CsvDialect *dialect;
    CsvRecord record;
    size_t offset;          /* in the text, of the next record */
    size_t whole_lines_end; /* in the text, which may be read a little past that; or 0 */
    size_t line, next_line;
    size_t empty_rows;   /* passed so far: those with all their separators, and nothing else */
    bool lacks_line_end; /* the record is the last, and has no line end */
} RecordStream;

/* At the first row of data, from an input of which nothing has been dropped. */
bool record_stream_start(RecordStream *stream, FileInput *input, const CsvDialect *dialect,
                         Problem *problem);
void record_stream_free(RecordStream *stream);

/* Passes over blank rows, comments and repeats of the header. */
ReadResult record_stream_next(RecordStream *stream, Problem *problem);

/* READ_END if only blanks follow the record. */
ReadResult record_stream_peek(RecordStream *stream, Problem *problem);

#endif
