/* Cuts CSV text into records and cells. */
#ifndef SKORO_RECORD_H
#define SKORO_RECORD_H

#include "adapters/base/text.h"

enum { CSV_MOST_COLUMNS = 16384, CSV_LONGEST_LINE = 4 << 20 };

typedef struct {
    Text *cells; /* trimmed, and without their outer quotes */
    size_t count, capacity;
    size_t lines; /* more than 1 if a quoted cell holds line ends */
    bool is_comment;
    Text whole;
} Record;

typedef enum { RECORD_WHOLE, RECORD_UNFINISHED, RECORD_TOO_WIDE } RecordState;

/* Cuts the first record off `text`. A delimiter of ' ' means any run of blanks. Unless the text is
 * final, a record needs its line end; a quote always needs its partner. */
RecordState record_take(Record *record, Text *text, char delimiter, bool is_final);

/* The cells that hold anything. */
size_t record_filled(const Record *record);

void record_free(Record *record);

static inline bool is_line_end(char character)
{
    return character == '\n' || character == '\r';
}

#endif
