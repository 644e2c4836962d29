/* A CSV file as rows with times in seconds, read as it goes or loaded whole. */
#ifndef SKORO_RECORDING_H
#define SKORO_RECORDING_H

#include "monitor/config/config.h"
#include "progress.h"
#include "row_block.h"

typedef struct Recording Recording;

/* The stream's keys for time apply, unless `time` says otherwise. */
Recording *recording_open(const char *path, const StreamConfig *stream, CsvTime time,
                          Problem *problem);

/* Takes null. */
void recording_close(Recording *recording);

const char *recording_name(const Recording *recording);
const Columns *recording_columns(const Recording *recording);
bool recording_can_be_reopened(const Recording *recording);

/* The column for a signal, under the stream's name for it or its own; or NO_NAME. */
size_t recording_find(const Recording *recording, const StreamConfig *stream, const char *signal);

/* A row will hold these distinct columns. */
void recording_select(Recording *recording, const size_t *columns, size_t count);
size_t recording_width(const Recording *recording);

/* Replaces a block's rows by the next, with their lines; of a pipe, only those that are ready.
 * The problem is set if an error comes after them. */
void recording_read_block(Recording *recording, RowBlock *block, Problem *problem);

/* How much is read, from 0 to 1. */
double recording_progress(const Recording *recording);

/* Reads it whole, in place of blocks. Refuses one past the limits. `progress` may be null. */
bool recording_load(Recording *recording, Progress *progress, Problem *problem);
bool recording_is_loaded(const Recording *recording);

/* The rest are for a loaded recording. Its runs count from 1. */
const RowBlock *recording_block(const Recording *recording);
SkoroTrace recording_rows(const Recording *recording, size_t run);
double recording_epoch(const Recording *recording, size_t run);

/* The first line with a value that is not finite, or 0. */
size_t recording_bad_line(const Recording *recording);

bool recording_require_one_run(const Recording *recording, Problem *problem);

#endif
