#include "temp_dir.h"

#include <errno.h>
#include <ftw.h>
#include <stdlib.h>

#include "adapters/base/text.h"

enum { MAX_OPEN_FOLDERS = 32 };

char *temp_dir_create(Problem *problem)
{
    const char *variable = getenv("TMPDIR"), *wanted = variable && *variable ? variable : P_tmpdir;
    char *parent = realpath(wanted, NULL);
    char *folder = parent ? string_print("%s/skoro-XXXXXX", parent) : NULL;
    if (!folder || !mkdtemp(folder)) {
        problem_set(problem, "%s: %s; set TMPDIR to another folder", wanted, strerror(errno));
        free(folder);
        folder = NULL;
    }
    free(parent);
    return folder;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position)
{
    (void)status;
    (void)kind;
    (void)position;
    remove(path);
    return 0;
}

void temp_dir_remove(const char *folder)
{
    nftw(folder, remove_entry, MAX_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}
