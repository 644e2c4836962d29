/* A file's bytes, a block at a time. */
#ifndef SKORO_INPUT_H
#define SKORO_INPUT_H

#include "adapters/base/buffer.h"
#include "adapters/base/text.h"

typedef struct Input Input;

/* "-" is standard input. Reads the first block. */
Input *input_open(const char *path, Problem *problem);

/* Takes null. */
void input_close(Input *input);

/* Before anything is dropped: from now on UTF-16 and UTF-32 become UTF-8, with no mark in front. */
bool input_decode(Input *input, Problem *problem);

/* Before anything is dropped, and in place of blocks: the whole file, to be read at any place. A
 * pipe is first copied to a temporary file. The input keeps the descriptor; it is -1 on failure. */
int input_whole(Input *input, uint64_t *size, Problem *problem);

/* What has been read. The caller drops from its front what it is done with. */
Buffer *input_text(Input *input);

/* Adds a block to the text, or finds the end. */
bool input_read_more(Input *input, Problem *problem);
bool input_is_at_end(const Input *input);

/* Its path, unless it is standard input. */
const char *input_name(const Input *input);

/* Whether its path leads to the same bytes again, as a pipe's does not. */
bool input_can_be_reopened(const Input *input);

/* From 0 to 1; or 0, if its size is not known. */
double input_progress(const Input *input);

/* As UTF-8, taking it for Windows-1252 if it is not that already. The caller frees it. */
char *legacy_text_copy(Text text);

#endif
