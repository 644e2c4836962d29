/* Splits CSV text into records and cells, without interpreting them. A record is one line, or
 * several if a quoted cell holds line ends. Cells point into the text, and nothing is copied. */
#ifndef SKORO_CSV_RECORD_H
#define SKORO_CSV_RECORD_H

#include "fixed_width.h"

enum { CSV_MAX_COLUMNS = 16384, CSV_MAX_LINE_BYTES = 4 << 20 };

typedef struct {
    Text *cells; /* trimmed, and without their outer quotes */
    size_t count, capacity;
    size_t lines;    /* more than 1 if a quoted cell holds line ends */
    bool is_comment; /* it starts with #, % or // */
    Text whole;      /* without its line end */
    /* The caller may set these three, and taking a record keeps them. */
    bool is_in_preamble;   /* above the data, ! and ; start comments too */
    bool ignores_touching; /* numbers that touch stay one cell, which is faster */
    FieldEnds fields;
} CsvRecord;

/* An unfinished record lacks its line end or a closing quote. One that is too wide has more than
 * CSV_MAX_COLUMNS cells. */
typedef enum { RECORD_WHOLE, RECORD_UNFINISHED, RECORD_TOO_WIDE } RecordResult;

/* Removes the first record from `text`. The delimiter ' ' means any run of spaces and tabs.
 * `is_final` says that no more text follows, so the record needs no line end. A quote must always
 * be closed. */
RecordResult record_take(CsvRecord *record, Text *text, char delimiter, bool is_final);

/* The number of cells that are not empty. */
size_t record_filled(const CsvRecord *record);

/* The number of cells up to the last that is not empty. */
size_t record_width(const CsvRecord *record);

/* Whether the record has only empty cells, or is a rule such as ------. */
bool record_is_blank(const CsvRecord *record);

void record_free(CsvRecord *record);

/* Returns an empty text if the record has no such column. */
static inline Text record_cell(const CsvRecord *record, size_t column)
{
    return column < record->count ? record->cells[column] : text_of("");
}

/* The start of a line: the text from there on, and the line's number. */
typedef struct {
    Text text;
    size_t line;
} FilePosition;

/* Iterates over the records of a text in memory, and skips the blank ones. Set the first two
 * fields, call scanner_go_to, and free `record` afterwards. */
typedef struct {
    bool is_final;
    char delimiter;
    Text here, rest; /* the text from this record on, and from the next record on */
    size_t line;     /* on which this record starts */
    CsvRecord record;
    RecordResult result; /* of the last attempt to take a record */
} RecordScanner;

void scanner_go_to(RecordScanner *scanner, FilePosition position);
/* Returns false at the end of the text, or at a record that is not whole. */
bool scanner_advance(RecordScanner *scanner);

static inline FilePosition scanner_position(const RecordScanner *scanner)
{
    return (FilePosition){scanner->here, scanner->line};
}

static inline bool opens_bracket(char character)
{
    return character == '[' || character == '(' || character == '{';
}

static inline bool is_line_end(char character)
{
    return character == '\n' || character == '\r';
}

#endif
