/* A recording turns a file's samples into runs of rows, with times in seconds, after applying
 * the stream's time origin, offset and trigger. It is the file driver's counterpart of a live
 * stream.
 *
 * Open it and select its channels. Then either read it block by block in constant memory, or
 * load it whole. One thread at a time may read a recording, and any number may share a loaded
 * one. */
#ifndef SKORO_INPUT_RECORDING_H
#define SKORO_INPUT_RECORDING_H

#include "monitor/config/config.h"
#include "monitor/config/derivation.h"
#include "progress.h"
#include "row_block.h"

typedef struct Recording Recording;

/* The path, the options' strings and the stream must outlive the recording. */
Recording *recording_open(const char *path, const ReadOptions *options, const StreamConfig *stream,
                          Problem *problem);

/* Creates a recording with no file, for a model's output. The caller selects its channels, adds
 * all its runs and rows, and completes it. The contents must outlive the recording. */
Recording *recording_create(const Contents *contents, const StreamConfig *stream);
void recording_add_run(Recording *recording, const RunStart *run);

/* Returns false past the limits on a loaded recording, or without memory. */
bool recording_add_row(Recording *recording, double time, const double *values);
bool recording_can_hold(const Recording *recording, double rows);
void recording_complete(Recording *recording);

void recording_close(Recording *recording);

const char *recording_name(const Recording *recording);
bool recording_can_be_reopened(const Recording *recording);

const Contents *recording_contents(const Recording *recording);
const StreamConfig *recording_stream(const Recording *recording);

/* Adds a warning to a file's contents, and logs it. */
void recording_warn(Recording *recording, const char *warning);
void recording_log_warnings(Recording *recording);

/* Returns the signal's channel, or NO_NAME. The name that `rename` gives it is tried first. */
size_t recording_find_signal(const Recording *recording, const char *signal);

/* Says why the recording has no readable channel for the signal. */
void recording_explain_missing(const Recording *recording, const char *signal, Problem *problem);

/* Sets the channels that each row holds, in this order, and the units that they get. */
bool recording_select(Recording *recording, const ChannelPick *picks, size_t count,
                      Problem *problem);
size_t recording_width(const Recording *recording);

/* Makes each run's time count from the row at which the condition first holds. The rows of
 * `lead_in` seconds before that are kept apart. Call it before reading. The condition and
 * `on_change`, which may be null, must last until the reading is done. */
void recording_set_trigger(Recording *recording, const Derivation *condition, const bool *on_change,
                           double lead_in);

/* Replaces the block's rows by the next rows of the file, with their line numbers. From a pipe,
 * it takes only those that are ready. If `block->after` is READ_ERROR, the problem says why. */
void recording_read_block(Recording *recording, RowBlock *block, Problem *problem);

/* Goes back to the first row. The recording must be loaded, or able to be reopened. */
bool recording_rewind(Recording *recording, Problem *problem);

/* The fraction of the file that has been read. */
double recording_progress(const Recording *recording);

/* Reads the whole file into memory, and refuses one past the limits. `progress` may be null. */
bool recording_load(Recording *recording, Progress *progress, Problem *problem);

/* Loads one more block's worth of the file, and also copies those rows into `block`. */
bool recording_load_block(Recording *recording, RowBlock *block, Problem *problem);
bool recording_is_loaded(const Recording *recording);

/* The functions below need a loaded recording. Runs are numbered from 1. */
const RowBlock *recording_block(const Recording *recording);
SkoroTrace recording_rows(const Recording *recording, size_t run);
SkoroTrace recording_lead_in(const Recording *recording, size_t run);
double recording_epoch(const Recording *recording, size_t run);

/* The first row with a value that is NaN or infinite. `time` is NaN if there is no such row. */
typedef struct {
    size_t line; /* 0 if the format has no lines */
    double time, value;
} BadRow;

BadRow recording_bad_row(const Recording *recording);

/* Returns a text such as ":12" to follow a file's name, or an empty one for line 0. */
NumberText line_suffix(size_t line);

/* Adds the seconds to the time of every row. */
void recording_shift(Recording *recording, double seconds);

/* Fails if the recording has several runs, or if its trigger was not found. */
bool recording_require_one_run(const Recording *recording, Problem *problem);

#endif
