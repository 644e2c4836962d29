/* An FMU's zip archive. One that could write outside its folder, or fill a disk, is refused. */
#ifndef SKORO_ARCHIVE_H
#define SKORO_ARCHIVE_H

#include "adapters/base/names.h"

typedef struct Archive Archive;

/* By its name, or else by its content. Reads nothing from a pipe. */
bool archive_is_fmu(const char *path);

/* For a path that is to be a recording. */
bool archive_require_no_fmu(const char *path, Problem *problem);

/* The path must outlive it. */
Archive *archive_open(const char *path, Problem *problem);

/* Takes null. */
void archive_close(Archive *archive);

/* The paths of its files, with '/' between folders. */
const Names *archive_files(const Archive *archive);

/* Hands over one of those a block at a time, until `take` sets the problem and is false. */
typedef bool BlockHandler(void *context, Text block, Problem *problem);
bool archive_read(Archive *archive, const char *file, BlockHandler *take, void *context,
                  Problem *problem);

/* Into a new private folder under $TMPDIR, whose absolute path the caller frees. Null, with nothing
 * left behind, if it fails. */
char *archive_unpack(Archive *archive, Problem *problem);

#endif
