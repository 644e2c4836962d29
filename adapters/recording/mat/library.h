/* A MAT file as matio reads it. This runs only in the helper process, which ends without freeing.
 * A problem tells just the cause. */
#ifndef SKORO_MAT_LIBRARY_H
#define SKORO_MAT_LIBRARY_H

#include "adapters/base/buffer.h"
#include "variable.h"

/* Loads matio itself. */
bool library_load(Problem *problem);

/* The outline lasts as long as the process. */
const MatVariable *library_open(const char *path, size_t *count, Problem *problem);

/* These add to the buffer: doubles; or else lines of text, each with a NUL after it. */
bool library_read_numbers(MatSlice slice, Buffer *numbers, Problem *problem);
bool library_read_text(const MatVariable *text, bool by_columns, Buffer *lines, Problem *problem);

#endif
