/* Reads a MAT file through matio, which it loads with dlopen. This code runs only in the child
 * process of matio_process.h. It keeps one file in global variables, and frees nothing because the
 * process soon exits. A problem gives only the cause, and the parent adds the rest. */
#ifndef SKORO_MAT_LIBRARY_H
#define SKORO_MAT_LIBRARY_H

#include "adapters/base/buffer.h"
#include "variable.h"

/* Call this first. */
bool library_load(Problem *problem);

/* Returns the file's outline, an array of `count` variables that lasts as long as the process. */
const MatVariable *library_open(const char *path, size_t *count, Problem *problem);

/* These append to the buffer: doubles, or lines of text that each end in a NUL. */
bool library_read_numbers(MatSlice slice, Buffer *numbers, Problem *problem);
bool library_read_text(const MatVariable *text, bool by_columns, Buffer *lines, Problem *problem);

#endif
