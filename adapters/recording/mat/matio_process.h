/* Runs matio in a child process, under limits on memory and processor time. So HDF5 is never loaded
 * into skoro, and a file that makes either library crash, spin or exhaust memory causes only an
 * error. The child sends the file's outline, and then slices of arrays on request. Each call waits
 * for its reply. */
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

/* The file must outlive the process. */
MatioProcess *matio_process_start(const MatFile *file, Problem *problem);

/* Kills the process and frees the outline. */
void matio_process_stop(MatioProcess *matio);

/* Returns the first variable of the outline: the struct that stands for the whole file. */
const MatVariable *matio_process_outline(const MatioProcess *matio);

/* The slice must not be empty. Returns doubles that the caller frees, or null on failure. */
double *matio_process_read_numbers(MatioProcess *matio, MatSlice slice, Problem *problem);

/* Reads a character matrix, with a line in each row, or in each column if `by_columns` is set. A
 * variable that is null or not text has no lines. Free the lines even on failure. */
bool matio_process_read_text(MatioProcess *matio, const MatVariable *text, bool by_columns,
                             TextLines *lines, Problem *problem);
void text_lines_free(TextLines *lines);

#endif
