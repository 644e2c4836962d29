/* Checks what matio takes on trust: that a file is whole, that its arrays are as large as they say,
 * and that its compressed data has the right checksum. HDF5 does this itself for version 7.3. */
#ifndef SKORO_MAT_FRAMING_H
#define SKORO_MAT_FRAMING_H

#include "adapters/base/names.h"

typedef enum { NOT_MAT, MAT_4, MAT_5, MAT_7_3 } MatVersion;

typedef struct {
    const char *name;
    int descriptor;
    uint64_t size;
    uint64_t max_unpacked; /* the most bytes that its variables may unpack to */
    MatVersion version;
} MatFile;

MatVersion mat_version(Text start);

/* Also gives the names of the objects, which matio does not read. */
bool framing_check(const MatFile *file, Names *objects, Problem *problem);

#endif
