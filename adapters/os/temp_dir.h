/* Temporary folders, such as the one into which an FMU is unpacked. Nothing removes a folder
 * automatically: its creator must call temp_dir_remove. */
#ifndef SKORO_OS_TEMP_DIR_H
#define SKORO_OS_TEMP_DIR_H

#include "adapters/base/problem.h"

/* Creates a private folder under $TMPDIR, and returns its absolute path, which the caller frees. On
 * failure, the problem's text begins with the path of the parent folder. */
char *temp_dir_create(Problem *problem);

/* Removes the folder and its contents. It follows no symbolic link and crosses no mount point. */
void temp_dir_remove(const char *folder);

#endif
