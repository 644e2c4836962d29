/* A CSV file's columns: which holds the time, which the run, and which are signals. */
#ifndef SKORO_COLUMNS_H
#define SKORO_COLUMNS_H

#include "adapters/base/names.h"
#include "sniff.h"

typedef struct {
    const char *name;   /* null: the first column, unless that plainly is not the time */
    const char *hint;   /* a name to prefer when there is none; may be null */
    int64_t per_second; /* 0: what the header says, or else what the numbers suggest */
    const char *run;    /* if there is such a column, it names each row's run; may be null */
} CsvTime;

typedef struct {
    size_t time;
    size_t clock; /* if a date and a time of day are apart, the second; or NO_NAME */
    size_t run;   /* or NO_NAME */
    int64_t per_second;
    double seconds_per_unit;
} ColumnRoles;

typedef struct Columns Columns;

/* The dialect and the file's name must outlive them. A nameless signal is named in the dialect. */
Columns *columns_create(Dialect *dialect, const char *file);
void columns_destroy(Columns *columns);

bool columns_choose_time(Columns *columns, CsvTime time, Problem *problem);

/* The column with this name; or else the one that differs only in case, spaces or a unit. */
size_t columns_find(const Columns *columns, const char *name);

size_t columns_count(const Columns *columns);
const char *columns_name(const Columns *columns, size_t column);
bool columns_have_header(const Columns *columns);

/* These are known once the time is chosen. */
ColumnRoles columns_roles(const Columns *columns);

/* The columns of numbers besides time, in order. */
const Names *columns_signals(const Columns *columns);

/* The columns of text, and those that are empty near the start. */
const Names *columns_others(const Columns *columns);

#endif
