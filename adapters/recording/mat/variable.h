/* The outline of a MAT file, with none of its numbers. */
#ifndef SKORO_MAT_VARIABLE_H
#define SKORO_MAT_VARIABLE_H

#include "adapters/base/text.h"

enum { MAX_VARIABLES = 400000 };

typedef enum {
    VARIABLE_NUMBERS,
    VARIABLE_TEXT,
    VARIABLE_STRUCT, /* its parts are its fields */
    VARIABLE_LIST,   /* a cell array, or an array of structs */
    VARIABLE_COMPLEX,
    VARIABLE_SPARSE,
    VARIABLE_OBJECT,
    VARIABLE_TOO_LARGE, /* it has too many parts to list */
} VariableKind;

/* All stand in one array, each before its parts. The first is a struct that stands for the file. */
typedef struct {
    char name[96];
    VariableKind kind;
    size_t rows, columns, pages; /* stored column by column; the pages are all further dimensions */
    size_t to_parts, part_count; /* how far after it its first part stands */
} Variable;

/* Evenly spaced elements of an array of numbers. */
typedef struct {
    const Variable *array;
    size_t first, stride, count;
} Slice;

static inline size_t variable_size(const Variable *variable)
{
    return variable->rows * variable->columns * variable->pages;
}

static inline const Variable *variable_part(const Variable *variable, size_t place)
{
    return variable + variable->to_parts + place;
}

static inline Slice slice_of_all(const Variable *array)
{
    return (Slice){array, 0, 1, variable_size(array)};
}

/* A column of a matrix, or else a row. */
static inline Slice slice_of_line(const Variable *matrix, bool is_column, size_t place)
{
    return is_column ? (Slice){matrix, place * matrix->rows, 1, matrix->rows}
                     : (Slice){matrix, place, matrix->rows, matrix->columns};
}

/* The rest take null, and give null or false for it. */
static inline bool variable_holds(const Variable *variable, VariableKind kind)
{
    return variable && variable->kind == kind;
}

const Variable *variable_field(const Variable *variable, const char *name);
bool variable_is_vector(const Variable *variable); /* of two numbers or more */

/* A lone struct counts as a list of one, as it does in MATLAB. Null past the end. */
const Variable *variable_element(const Variable *variable, size_t place);

#endif
