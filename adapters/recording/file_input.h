/* The bytes of a recording, from a file or a pipe. A text format reads them a block at a time, as
 * UTF-8. A binary format asks for a descriptor that it can read at any offset. Reading blocks until
 * data arrives. */
#ifndef SKORO_RECORDING_FILE_INPUT_H
#define SKORO_RECORDING_FILE_INPUT_H

#include "adapters/base/buffer.h"
#include "adapters/base/text.h"

typedef struct FileInput FileInput;

/* Opens the file and reads its first block, from which the format is recognised. The path "-" means
 * standard input. The path must outlive the input. */
FileInput *file_input_open(const char *path, Problem *problem);

void file_input_close(FileInput *input);

/* Makes the buffer hold UTF-8 if the file is UTF-16 or UTF-32, and removes a byte order mark. Call
 * it before dropping anything from the buffer. */
bool file_input_decode(FileInput *input, Problem *problem);

/* Returns a descriptor for random access to the whole file, or -1 on failure. The input owns it. A
 * pipe is first copied to a temporary file. Call this instead of reading blocks, before dropping
 * anything from the buffer. */
int file_input_seekable(FileInput *input, uint64_t *size, Problem *problem);

/* The bytes read so far. The caller drops from the front what it has finished with. */
Buffer *file_input_buffer(FileInput *input);

/* Appends a block to the buffer, or finds that the file has ended. */
bool file_input_read_more(FileInput *input, Problem *problem);
bool file_input_is_at_end(const FileInput *input);

/* The path, or the words "standard input". */
const char *file_input_name(const FileInput *input);

/* Whether opening the path again gives the same bytes, which is not so for a pipe. */
bool file_input_can_be_reopened(const FileInput *input);

/* The fraction of the file that has been read, or 0 if its size is not known. */
double file_input_progress(const FileInput *input);

#endif
