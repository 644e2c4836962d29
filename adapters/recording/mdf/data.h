/* The bytes of an MDF data section in order, through its lists and its compression. */
#ifndef SKORO_MDF_DATA_H
#define SKORO_MDF_DATA_H

#include "adapters/recording/format.h"
#include "block.h"

enum { MAX_RECORD_BYTES = 16 << 20 };

typedef struct MdfData MdfData;

/* The link may be 0. Nothing is read yet. */
MdfData *mdf_data_create(MdfFile *file, uint64_t link);

/* Takes null. */
void mdf_data_destroy(MdfData *data);

/* The next bytes, which last until the next call; READ_END if there are fewer. */
ReadResult mdf_data_take(MdfData *data, size_t size, const uint8_t **bytes, Problem *problem);
ReadResult mdf_data_skip(MdfData *data, uint64_t size, Problem *problem);

/* How many have been taken or skipped. */
uint64_t mdf_data_position(const MdfData *data);

#endif
