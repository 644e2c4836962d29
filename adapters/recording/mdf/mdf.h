/* The format for ASAM MDF 4. Opening a file lists its channels (catalogue.h). Each channel group
 * with a picked channel is then streamed a record at a time, and the groups are merged into rows by
 * time. Only the picked channels are decoded. */
#ifndef SKORO_MDF_MDF_H
#define SKORO_MDF_MDF_H

#include "adapters/recording/format.h"

extern const FileFormat FORMAT_MDF;

#endif
