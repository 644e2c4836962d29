/* Works out from its start how a CSV file is laid out. */
#ifndef SKORO_SNIFF_H
#define SKORO_SNIFF_H

#include "cell.h"
#include "record.h"

typedef struct {
    char *name, *unit;            /* the unit is from a row of units, or null */
    size_t numbers, times, texts; /* cells of each kind near the start */
    CalendarParts parts;          /* of its first time */
    double first, last;
    bool goes_back;
} Column;

typedef struct {
    char delimiter, mark;
    bool has_header;
    Column *columns;
    size_t column_count;
    size_t data_offset, data_line; /* where the first row of data starts */
} Dialect;

/* `start` is the whole file if `is_final`. The problem lacks the file's name, and starts with a
 * line number or a space. */
bool dialect_sniff(Dialect *dialect, Text start, bool is_final, Problem *problem);
void dialect_free(Dialect *dialect);

static inline bool column_is_numeric(const Column *column)
{
    return column->numbers > 0 && column->numbers >= column->texts + column->times;
}

/* Splits "speed [m/s]" or "speed (m/s)". The unit is empty if there is none. */
Text name_without_unit(const char *name, Text *unit);

#endif
