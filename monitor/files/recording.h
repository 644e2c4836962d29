/* A CSV file as rows with times in seconds, read as it goes or loaded whole. */
#ifndef SKORO_RECORDING_H
#define SKORO_RECORDING_H

#include "adapters/recording/csv.h"
#include "monitor/check/trace.h"
#include "monitor/config/config.h"
#include "monitor/timeline/point.h"
#include "progress.h"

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

typedef struct {
    RunStart run;
    size_t run_number; /* from 1 */
    double time;       /* after the run's epoch */
    const double *values;
} RecordedRow;

/* The present row, which recording_next moves on. */
const RecordedRow *recording_row(const Recording *recording);
CsvResult recording_next(Recording *recording, Problem *problem);

/* Of the present row; or 0, once it is loaded. */
size_t recording_line(const Recording *recording);

/* From 0 to 1. */
double recording_progress(const Recording *recording);

/* Reads the rest into memory, after which it can be rewound. Refuses one past the limits.
 * `progress` may be null. */
bool recording_load(Recording *recording, Progress *progress, Problem *problem);

bool recording_is_loaded(const Recording *recording);
void recording_rewind(Recording *recording);

/* The rest are for a loaded recording. Its runs count from 1. */
SkoroTrace recording_rows(const Recording *recording, size_t run);
double recording_epoch(const Recording *recording, size_t run);

/* The first line with a value that is not finite, or 0. */
size_t recording_bad_line(const Recording *recording);

bool recording_require_one_run(const Recording *recording, Problem *problem);

#endif
