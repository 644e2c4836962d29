/* MATLAB's files, of versions 4, 5 and 7.3. */
#ifndef SKORO_MAT_H
#define SKORO_MAT_H

#include "adapters/recording/format.h"

extern const FileFormat FORMAT_MAT;

#endif
