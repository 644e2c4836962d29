/* Checks a MAT file for damage that matio would not notice, before matio opens it. The file must be
 * whole, its arrays as large as they claim, and its compressed data must pass its checksum. This
 * decompresses the whole file once. Version 7.3 is left to HDF5, which makes its own checks. */
#ifndef SKORO_MAT_FRAMING_H
#define SKORO_MAT_FRAMING_H

#include "adapters/base/names.h"

typedef enum { NOT_MAT, MAT_4, MAT_5, MAT_7_3 } MatVersion;

typedef struct {
    const char *name;
    int descriptor;
    uint64_t size;
    uint64_t max_unpacked; /* the limit in bytes on the size of its variables once unpacked */
    MatVersion version;
} MatFile;

MatVersion mat_version(Text start);

/* Also adds to `objects` the names of the file's MATLAB objects, which matio does not read. */
bool framing_check(const MatFile *file, Names *objects, Problem *problem);

#endif
