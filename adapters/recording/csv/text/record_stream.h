/* Streams the records of a CSV file from its first row of data on, and refills the input's buffer
 * as it goes. Memory does not grow with the file. The fast path in csv.c reads the buffer directly,
 * and advances `offset` and the line numbers itself. */
#ifndef SKORO_CSV_RECORD_STREAM_H
#define SKORO_CSV_RECORD_STREAM_H

#include "adapters/recording/format.h"
#include "dialect.h"

/* Like FAIL, with the file's name and the current line in front. */
#define FAIL_AT(stream, problem, format, ...)                                                      \
    FAIL(problem, "%s:%zu: " format, file_input_name((stream)->input), (stream)->line, __VA_ARGS__)

typedef struct {
    FileInput *input;
    Buffer *text; /* the input's buffer */
    const CsvDialect *dialect;
    CsvRecord record; /* the current one; its cells point into `text` */
    size_t offset;    /* of the next record in `text` */
    /* The end of the last whole line in `text`, or 0 if that is not known. The buffer is padded so
     * that number_scan may read a little further. */
    size_t whole_lines_end;
    size_t line, next_line;
    size_t empty_rows; /* the number of rows skipped that had all their delimiters and no values */
    bool lacks_line_end;  /* the record is the last, and has no line end */
    FileInput *own_input; /* if a pass has opened the file again; or null */
    bool keeps_text;      /* a pass shares the input, and must drop nothing */
} RecordStream;

/* Starts at the first row of data. Nothing may have been dropped from the input's buffer. */
bool record_stream_start(RecordStream *stream, FileInput *input, const CsvDialect *dialect,
                         Problem *problem);

/* The same, for a pass over the rows before they are read, which leaves `input` at its start. What
 * it reads from a pipe stays in memory. Call record_stream_free whatever the result. */
bool record_stream_start_pass(RecordStream *stream, FileInput *input, const CsvDialect *dialect,
                              Problem *problem);
void record_stream_free(RecordStream *stream);

/* Skips blank rows, comments and repeats of the header. A last line that ends inside a quote yields
 * only the cells before that quote, which may be none. */
ReadResult record_stream_next(RecordStream *stream, Problem *problem);

/* Returns READ_END if only white space follows the current record, which stays valid. */
ReadResult record_stream_peek(RecordStream *stream, Problem *problem);

/* Reads a cell of the current record by what is known of its column. A number may turn out to be a
 * date, or get its unit from another column. */
CsvCell record_stream_cell(const RecordStream *stream, size_t column);

/* Fails, for a cell that is CELL_AMBIGUOUS. */
bool record_stream_refuse_ambiguous(const RecordStream *stream, Text cell, Problem *problem);

#endif
