/* Text with a row for each time, as people and instruments save it. */
#ifndef SKORO_CSV_H
#define SKORO_CSV_H

#include "adapters/recording/format.h"

extern const FileFormat FORMAT_CSV;

#endif
