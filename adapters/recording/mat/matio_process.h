/* Runs matio in a process of its own. So HDF5 is never loaded into ours, and a file that makes
 * either crash, spin or swell costs just an error. */
#ifndef SKORO_MAT_MATIO_PROCESS_H
#define SKORO_MAT_MATIO_PROCESS_H

#include "framing.h"
#include "variable.h"

typedef struct MatioProcess MatioProcess;

/* Lines of text, as UTF-8 with no padding. */
typedef struct {
    char **items;
    size_t count;
} TextLines;

/* The file must outlive it. */
MatioProcess *matio_process_start(const MatFile *file, Problem *problem);

/* Ends the process and frees the outline. Takes null. */
void matio_process_stop(MatioProcess *matio);

const MatVariable *matio_process_outline(const MatioProcess *matio);

/* The slice must not be empty. The caller frees the numbers, which are null on failure. */
double *matio_process_read_numbers(MatioProcess *matio, MatSlice slice, Problem *problem);

/* What is null or no text has no lines. Free them even on failure. */
bool matio_process_read_text(MatioProcess *matio, const MatVariable *text, bool by_columns,
                             TextLines *lines, Problem *problem);
void text_lines_free(TextLines *lines);

#endif
