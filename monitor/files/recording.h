/* A CSV file as rows with times in seconds, read as it goes or loaded whole. */
#ifndef SKORO_RECORDING_H
#define SKORO_RECORDING_H

#include "adapters/recording/csv.h"
#include "monitor/check/trace.h"
#include "monitor/config/config.h"
#include "monitor/timeline/point.h"
#include "progress.h"

enum { MOST_LOADED_ROWS = 20000000, MOST_LOADED_NUMBERS = 500000000, MOST_LOADED_RUNS = 1000000 };

typedef struct {
    RunStart start;
    size_t first_row;
} RecordedRun;

typedef struct {
    CsvReader csv;
    TimeBase base;

    /* The present row. */
    RunStart run;
    size_t run_number; /* from 1 */
    double time;       /* after the run's epoch */
    const double *values;

    bool is_loaded;
    Trace table;
    RecordedRun *runs;
    size_t run_count, next_row;
    size_t bad_line; /* the first with a value that is not finite, or 0 */
} Recording;

/* The stream's keys for time apply, unless `time` says otherwise. Call recording_close whatever the
 * result. */
bool recording_open(Recording *recording, const char *path, const StreamConfig *stream,
                    CsvTime time, Problem *problem);
void recording_close(Recording *recording);

static inline const char *recording_name(const Recording *recording)
{
    return recording->csv.input.name;
}

/* The column for a signal, under the stream's name for it or its own; or NO_NAME. */
size_t recording_find(const Recording *recording, const StreamConfig *stream, const char *signal);

/* After csv_select. */
CsvResult recording_next(Recording *recording, Problem *problem);

/* Reads the rest into memory, after which it can be rewound. Refuses one past the limits.
 * `progress` may be null. */
bool recording_load(Recording *recording, Progress *progress, Problem *problem);

static inline void recording_rewind(Recording *recording)
{
    recording->next_row = recording->run_number = 0;
}

/* The rows of a loaded recording's run, which counts from 1. */
SkoroTrace recording_rows(const Recording *recording, size_t run);

/* For a loaded recording. */
bool recording_require_one_run(const Recording *recording, Problem *problem);

/* From 0 to 1. */
double recording_progress(const Recording *recording);

#endif
