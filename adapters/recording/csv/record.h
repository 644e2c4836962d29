/* Cuts CSV text into records and cells. */
#ifndef SKORO_RECORD_H
#define SKORO_RECORD_H

#include "adapters/base/text.h"

enum { CSV_MAX_COLUMNS = 16384, CSV_MAX_LINE_BYTES = 4 << 20 };

typedef struct {
    Text *cells; /* trimmed, and without their outer quotes */
    size_t count, capacity;
    size_t lines; /* more than 1 if a quoted cell holds line ends */
    bool is_comment;
    Text whole;
} CsvRecord;

typedef enum { RECORD_WHOLE, RECORD_UNFINISHED, RECORD_TOO_WIDE } RecordResult;

/* Cuts the first record off `text`. A delimiter of ' ' means any run of blanks. Unless the text is
 * final, a record needs its line end; a quote always needs its partner. */
RecordResult record_take(CsvRecord *record, Text *text, char delimiter, bool is_final);

/* The cells that hold anything. */
size_t record_filled(const CsvRecord *record);

/* Empty, or a rule such as ------. */
bool record_is_blank(const CsvRecord *record);

void record_free(CsvRecord *record);

/* Empty if the record is too short to have it. */
static inline Text record_cell(const CsvRecord *record, size_t column)
{
    return column < record->count ? record->cells[column] : text_of("");
}

/* The text from the start of a line on. */
typedef struct {
    Text text;
    size_t line;
} FilePosition;

/* Goes through the records of a text that is in memory, past the blank ones. */
typedef struct {
    bool is_final;
    char delimiter;
    Text here, rest; /* from the record on, and from the next */
    size_t line;     /* of the record */
    CsvRecord record;
    RecordResult result;
} RecordScanner;

void scanner_go_to(RecordScanner *scanner, FilePosition position);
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
