/* A folder for as long as a job lasts. */
#ifndef SKORO_OS_TEMP_DIR_H
#define SKORO_OS_TEMP_DIR_H

#include "adapters/base/problem.h"

/* A new private one under $TMPDIR, whose absolute path the caller frees. If it fails, the problem
 * begins with $TMPDIR. */
char *temp_dir_create(Problem *problem);

/* With all that it holds. It follows no link. */
void temp_dir_remove(const char *folder);

#endif
