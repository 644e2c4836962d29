/* The records of an input one after another, in memory that does not grow with it. */
#ifndef SKORO_RECORDS_H
#define SKORO_RECORDS_H

#include "adapters/recording/format.h"
#include "dialect.h"

#define FAIL_AT(records, problem, format, ...)                                                     \
    FAIL(problem, "%s:%zu: " format, input_name((records)->input), (records)->line, __VA_ARGS__)

typedef struct {
    Input *input;
    Buffer *text; /* the input's */
    const Dialect *dialect;
    Record record;
    size_t offset;          /* in the text, of the next record */
    size_t whole_lines_end; /* in the text, which may be read a little past that; or 0 */
    size_t line, next_line;
    size_t empty_rows; /* passed so far: those with all their separators, and nothing else */
    bool is_unended;   /* the record is the last, and has no line end */
} Records;

/* At the first row of data, from an input of which nothing has been dropped. */
bool records_start(Records *records, Input *input, const Dialect *dialect, Problem *problem);
void records_free(Records *records);

/* Passes over blank rows, comments and repeats of the header. */
ReadResult records_next(Records *records, Problem *problem);

/* READ_END if only blanks follow the record. */
ReadResult records_peek(Records *records, Problem *problem);

#endif
