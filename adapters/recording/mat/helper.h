/* Runs matio in a process of its own. So HDF5 is never loaded into ours, and a file that makes
 * either crash, spin or swell costs just an error. */
#ifndef SKORO_MAT_HELPER_H
#define SKORO_MAT_HELPER_H

#include "framing.h"
#include "variable.h"

typedef struct Helper Helper;

/* Lines of text, as UTF-8 with no padding. */
typedef struct {
    char **items;
    size_t count;
} Lines;

/* The file must outlive it. */
Helper *helper_start(const MatFile *file, Problem *problem);

/* Ends the process and frees the outline. Takes null. */
void helper_stop(Helper *helper);

const Variable *helper_outline(const Helper *helper);

/* The slice must not be empty. The caller frees the numbers, which are null on failure. */
double *helper_read_numbers(Helper *helper, Slice slice, Problem *problem);

/* What is null or no text has no lines. Free them even on failure. */
bool helper_read_text(Helper *helper, const Variable *text, bool by_columns, Lines *lines,
                      Problem *problem);
void lines_free(Lines *lines);

#endif
