/* A file as rows with times in seconds, read as it goes or loaded whole. */
#ifndef SKORO_INPUT_RECORDING_H
#define SKORO_INPUT_RECORDING_H

#include "monitor/config/config.h"
#include "monitor/config/derivation.h"
#include "progress.h"
#include "row_block.h"

typedef struct Recording Recording;

/* The stream's origin and offset of time apply. The path and the options' texts must outlive it. */
Recording *recording_open(const char *path, const ReadOptions *options, const StreamConfig *stream,
                          Problem *problem);

/* One that is computed instead. Once its channels are selected, the caller adds all its rows. The
 * contents must outlive it. */
Recording *recording_create(const Contents *contents, const StreamConfig *stream);
void recording_add_run(Recording *recording, const RunStart *run);

/* False past the limits, or without memory. */
bool recording_add_row(Recording *recording, double time, const double *values);
bool recording_can_hold(const Recording *recording, double rows);
void recording_complete(Recording *recording);

/* Takes null. */
void recording_close(Recording *recording);

const char *recording_name(const Recording *recording);
bool recording_can_be_reopened(const Recording *recording);

const Contents *recording_contents(const Recording *recording);
const StreamConfig *recording_stream(const Recording *recording);
void recording_log_warnings(Recording *recording);

/* Its channel for a signal, by the stream's name for that or else by this; or NO_NAME. */
size_t recording_find_signal(const Recording *recording, const char *signal);

/* A row will hold these distinct channels. */
bool recording_select(Recording *recording, const Pick *picks, size_t count, Problem *problem);
size_t recording_width(const Recording *recording);

/* Before it is read: each run's time will count from where the stream's trigger first holds. The
 * condition's columns are places in a row. It and `on_change`, which may be null, must outlive the
 * reading. */
void recording_set_trigger(Recording *recording, const Derivation *condition,
                           const bool *on_change);

/* Replaces a block's rows by the next, with their lines; of a pipe, only those that are ready.
 * The problem is set if an error comes after them. */
void recording_read_block(Recording *recording, RowBlock *block, Problem *problem);

/* Goes back to the first block, of one that is loaded or can be reopened. */
bool recording_rewind(Recording *recording, Problem *problem);

/* How much is read, from 0 to 1. */
double recording_progress(const Recording *recording);

/* Reads it whole, in place of blocks. Refuses one past the limits. `progress` may be null. */
bool recording_load(Recording *recording, Progress *progress, Problem *problem);

/* The same a part at a time, which it also copies into the block. */
bool recording_load_block(Recording *recording, RowBlock *block, Problem *problem);
bool recording_is_loaded(const Recording *recording);

/* The rest are for a loaded recording. Its runs count from 1. */
const RowBlock *recording_block(const Recording *recording);
SkoroTrace recording_rows(const Recording *recording, size_t run);
double recording_epoch(const Recording *recording, size_t run);

/* The first row with a value that is NaN or infinite. Its time is NaN if there is none. */
typedef struct {
    size_t line; /* 0 if the format has none */
    double time, value;
} BadRow;

BadRow recording_bad_row(const Recording *recording);

/* ":12", to follow a file's name; or nothing, for the line 0. */
NumberText line_suffix(size_t line);

/* Adds to the times of its rows. */
void recording_shift(Recording *recording, double seconds);

/* That run must have its origin, too. */
bool recording_require_one_run(const Recording *recording, Problem *problem);

#endif
