/* The outline of a MAT file: the name, kind and shape of every variable, without its values. The
 * matio process builds the outline and sends it as one block, so it holds offsets and no pointers.
 * The layouts search it to find the channels. */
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
    VARIABLE_TOO_LARGE, /* it has too many parts or elements to list */
} MatVariableKind;

/* The outline is one array, in which each variable comes before its parts. Its first entry is a
 * struct that stands for the file. */
typedef struct {
    char name[96];
    MatVariableKind kind;
    /* Stored by columns; `pages` is the product of all further dimensions. */
    size_t rows, columns, pages;
    size_t parts_offset, part_count; /* its first part is `parts_offset` entries after it */
} MatVariable;

/* Evenly spaced elements of an array of numbers. */
typedef struct {
    const MatVariable *array;
    size_t first, stride, count;
} MatSlice;

static inline size_t variable_size(const MatVariable *variable)
{
    return variable->rows * variable->columns * variable->pages;
}

static inline const MatVariable *variable_part(const MatVariable *variable, size_t index)
{
    return variable + variable->parts_offset + index;
}

static inline MatSlice slice_of_all(const MatVariable *array)
{
    return (MatSlice){array, 0, 1, variable_size(array)};
}

/* The column of a matrix at this index, or the row if `is_column` is false. */
static inline MatSlice slice_of_line(const MatVariable *matrix, bool is_column, size_t index)
{
    return is_column ? (MatSlice){matrix, index * matrix->rows, 1, matrix->rows}
                     : (MatSlice){matrix, index, matrix->rows, matrix->columns};
}

/* The functions below accept a null variable, and return null or false for it. */
static inline bool variable_holds(const MatVariable *variable, MatVariableKind kind)
{
    return variable && variable->kind == kind;
}

const MatVariable *variable_field(const MatVariable *variable, const char *name);
bool variable_is_vector(const MatVariable *variable); /* with two or more numbers */

/* Returns an element of a list, or null past its end. A single struct counts as a list of one, as
 * it does in MATLAB. */
const MatVariable *variable_element(const MatVariable *variable, size_t index);

#endif
