/* Reads the data of an MDF data group, or the texts of a channel, as one sequence of bytes. The
 * data may be in one block or in lists of blocks, each plain, deflated, or transposed and deflated.
 * It is streamed through a small window, but a transposed block is inflated whole. */
#ifndef SKORO_MDF_DATA_H
#define SKORO_MDF_DATA_H

#include "adapters/recording/format.h"
#include "block.h"

enum { MAX_RECORD_BYTES = 16 << 20 };

typedef struct MdfData MdfData;

/* The link 0 gives empty data. Nothing is read yet. */
MdfData *mdf_data_create(MdfFile *file, uint64_t link);

void mdf_data_destroy(MdfData *data);

/* Points `bytes` at the next `size` bytes, which are valid until the next call. Returns READ_ROW on
 * success, and READ_END if fewer bytes are left. */
ReadResult mdf_data_take(MdfData *data, size_t size, const uint8_t **bytes, Problem *problem);
ReadResult mdf_data_skip(MdfData *data, uint64_t size, Problem *problem);

/* The number of bytes taken or skipped so far. */
uint64_t mdf_data_position(const MdfData *data);

#endif
