/* Reads and unpacks the zip archive of an FMU. Opening a model reads only its description from the
 * archive, and the host process unpacks the rest. An archive that could write outside its folder,
 * or fill the disk, is refused. */
#ifndef SKORO_MODEL_ARCHIVE_H
#define SKORO_MODEL_ARCHIVE_H

#include "adapters/base/names.h"

typedef struct Archive Archive;

/* Recognises an FMU by its extension, or else by its content. It reads nothing from a pipe. */
bool archive_is_fmu(const char *path);

/* Fails, with advice, if a path that should be a recording is an FMU. */
bool archive_require_no_fmu(const char *path, Problem *problem);

/* The path must outlive the archive. */
Archive *archive_open(const char *path, Problem *problem);

void archive_close(Archive *archive);

/* The paths of the archive's files, with '/' between folders. */
const Names *archive_files(const Archive *archive);

/* Passes a file to `take` a block at a time. The file must be among archive_files. To stop the
 * reading, `take` sets the problem and returns false. */
typedef bool BlockHandler(void *context, Text block, Problem *problem);
bool archive_read(Archive *archive, const char *file, BlockHandler *take, void *context,
                  Problem *problem);

/* The folder must be empty and private. On failure it may hold some of the files. */
bool archive_unpack(Archive *archive, const char *folder, Problem *problem);

#endif
