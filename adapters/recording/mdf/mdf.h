/* ASAM MDF 4, read a record at a time. */
#ifndef SKORO_MDF_H
#define SKORO_MDF_H

#include "adapters/recording/format.h"

extern const FileFormat FORMAT_MDF;

#endif
