/* A file's bytes, a block at a time. */
#ifndef SKORO_RECORDING_FILE_INPUT_H
#define SKORO_RECORDING_FILE_INPUT_H

#include "adapters/base/buffer.h"
#include "adapters/base/text.h"

typedef struct FileInput FileInput;

/* "-" is standard input. Reads the first block. */
FileInput *file_input_open(const char *path, Problem *problem);

/* Takes null. */
void file_input_close(FileInput *input);

/* Before anything is dropped: from now on UTF-16 and UTF-32 become UTF-8, with no mark in front. */
bool file_input_decode(FileInput *input, Problem *problem);

/* Before anything is dropped, and in place of blocks: the whole file, to be read at any place. A
 * pipe is first copied to a temporary file. The input keeps the descriptor; it is -1 on failure. */
int file_input_seekable(FileInput *input, uint64_t *size, Problem *problem);

/* What has been read. The caller drops from its front what it is done with. */
Buffer *file_input_buffer(FileInput *input);

/* Adds a block to the text, or finds the end. */
bool file_input_read_more(FileInput *input, Problem *problem);
bool file_input_is_at_end(const FileInput *input);

/* Its path, unless it is standard input. */
const char *file_input_name(const FileInput *input);

/* Whether its path leads to the same bytes again, as a pipe's does not. */
bool file_input_can_be_reopened(const FileInput *input);

/* From 0 to 1; or 0, if its size is not known. */
double file_input_progress(const FileInput *input);

#endif
