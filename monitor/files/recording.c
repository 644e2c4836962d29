#include "recording.h"

#include "adapters/base/memory.h"

enum { MOST_LOADED_ROWS = 20000000, MOST_LOADED_NUMBERS = 500000000, MOST_LOADED_RUNS = 1000000 };

struct Recording {
    CsvReader *csv;
    TimeBase base;
    RecordedRun run; /* these two are of the last row that was read */
    double time;

    RowBlock whole; /* if it is loaded */
    size_t bad_line;
};

static bool choose_time(CsvReader *csv, const StreamConfig *stream, CsvTime time, Problem *problem)
{
    /* A file that has the stream's own stamp field has its unit too. */
    const Encoding *encoding = &stream->encoding;
    bool is_default =
        encoding->time.field && strcmp(encoding->time.field, "t") == 0 && encoding->per_second == 1;
    if (!time.name && !is_default && encoding->time.kind == STAMP_FIELD &&
        columns_find(csv_columns(csv), encoding->time.field) != NO_NAME) {
        time.name = encoding->time.field;
        time.per_second = time.per_second != 0 ? time.per_second : encoding->per_second;
    }
    if (time.per_second == 0 && stream->file && encoding->per_second != 1)
        time.per_second = encoding->per_second;
    time.run = encoding->run;
    return csv_choose_time(csv, time, problem);
}

Recording *recording_open(const char *path, const StreamConfig *stream, CsvTime time,
                          Problem *problem)
{
    CsvReader *csv = csv_open(path, problem);
    if (!csv || !choose_time(csv, stream, time, problem)) {
        csv_close(csv);
        return NULL;
    }
    Recording *recording = allocate(1, sizeof *recording);
    *recording =
        (Recording){csv, .base = {.from_first = stream->from_first, .offset = stream->time_offset}};
    return recording;
}

void recording_close(Recording *recording)
{
    if (!recording)
        return;
    csv_close(recording->csv);
    row_block_free(&recording->whole);
    free(recording);
}

const char *recording_name(const Recording *recording)
{
    return input_name(csv_input(recording->csv));
}

const Columns *recording_columns(const Recording *recording)
{
    return csv_columns(recording->csv);
}

bool recording_can_be_reopened(const Recording *recording)
{
    return input_can_be_reopened(csv_input(recording->csv));
}

size_t recording_find(const Recording *recording, const StreamConfig *stream, const char *signal)
{
    const Columns *columns = recording_columns(recording);
    size_t column = columns_find(columns, stream_name_for(stream, signal));
    if (column == NO_NAME)
        column = columns_find(columns, signal);
    return column == columns_roles(columns).time ? NO_NAME : column;
}

void recording_select(Recording *recording, const size_t *columns, size_t count)
{
    csv_select(recording->csv, columns, count);
    recording->whole.table.signals = count;
}

size_t recording_width(const Recording *recording)
{
    return recording->whole.table.signals;
}

static void explain_limits(const Recording *recording, Problem *problem)
{
    problem_set(
        problem,
        "%s: it does not fit in memory, or is over the limit of %d rows, %d numbers or %d "
        "runs; cut it, pick --signals, or use `skoro check --quiet --horizon`, which has no limit",
        recording_name(recording), MOST_LOADED_ROWS, MOST_LOADED_NUMBERS, MOST_LOADED_RUNS);
}

static CsvResult read_row(Recording *recording, RowBlock *block, Problem *problem)
{
    CsvReader *csv = recording->csv;
    Sample sample;
    CsvResult result = csv_next(csv, &sample, problem);
    if (result != CSV_ROW)
        return result;
    if (csv_begins_run(csv)) {
        timebase_start(&recording->base, sample.stamp);
        recording->run.start = (RunStart){.epoch = recording->base.epoch, .until = NAN};
        if (sample.run)
            recording->run.start.label = *sample.run;
        recording->run.number++;
    }
    double time = timebase_seconds(&recording->base, sample.stamp);
    if (!(fabs(time) < 1e300)) {
        problem_set(problem, "%s:%zu: the time is too large to work with; mend the row",
                    recording_name(recording), csv_line(csv));
        return CSV_ERROR;
    }
    /* The stamps are in order; their rounding must not undo that. */
    if (csv_begins_run(csv) || time > recording->time)
        recording->time = time;
    if (row_block_add(block, &recording->run, recording->time, sample.values))
        return CSV_ROW;
    explain_limits(recording, problem);
    return CSV_ERROR;
}

void recording_read_block(Recording *recording, RowBlock *block, Problem *problem)
{
    /* Large enough to be worth a thread, and small enough to stay in the cache. */
    enum { NUMBERS_PER_BLOCK = 1 << 16 };
    size_t most = 1 + NUMBERS_PER_BLOCK / (2 + recording_width(recording));
    Trace *table = &block->table;
    table->signals = recording_width(recording);
    table->count = block->run_count = 0;
    block->lines = reallocate(block->lines, most, sizeof *block->lines);
    block->next = NULL;
    bool is_pipe = !recording_can_be_reopened(recording);
    while ((block->after = read_row(recording, block, problem)) == CSV_ROW) {
        block->lines[table->count - 1] = csv_line(recording->csv);
        if (table->count == most || (is_pipe && !csv_has_line_ready(recording->csv)))
            break;
    }
}

static bool is_too_long(const Recording *recording)
{
    /* Well into a file, its size tells how many rows are coming. */
    enum { ROWS_TO_ESTIMATE = 1 << 18 };
    const Trace *table = &recording->whole.table;
    double rows = (double)table->count;
    if (table->count == ROWS_TO_ESTIMATE && recording_progress(recording) > 0)
        rows = fmax(rows, rows / recording_progress(recording) / 2);
    return recording->whole.run_count > MOST_LOADED_RUNS || rows > MOST_LOADED_ROWS ||
           rows * (double)(table->signals + 1) > MOST_LOADED_NUMBERS;
}

static void note_bad_line(Recording *recording)
{
    const Trace *table = &recording->whole.table;
    const double *values = trace_row(table, table->count - 1);
    for (size_t k = 0; recording->bad_line == 0 && k < table->signals; k++) {
        if (!isfinite(values[k]) && !is_absent(values[k]))
            recording->bad_line = csv_line(recording->csv);
    }
}

bool recording_load(Recording *recording, Progress *progress, Problem *problem)
{
    RowBlock *whole = &recording->whole;
    while (whole->after == CSV_ROW &&
           (whole->after = read_row(recording, whole, problem)) == CSV_ROW) {
        if (is_too_long(recording)) {
            explain_limits(recording, problem);
            return false;
        }
        if (whole->table.count % ROWS_PER_PROGRESS == 0 &&
            !progress_show(progress, recording_progress(recording)))
            return FAIL(problem, "%s: it was not read to its end", recording_name(recording));
        note_bad_line(recording);
    }
    return recording_is_loaded(recording);
}

bool recording_is_loaded(const Recording *recording)
{
    return recording->whole.after == CSV_END;
}

const RowBlock *recording_block(const Recording *recording)
{
    return &recording->whole;
}

double recording_epoch(const Recording *recording, size_t run)
{
    return recording->whole.runs[run - 1].start.epoch;
}

size_t recording_bad_line(const Recording *recording)
{
    return recording->bad_line;
}

SkoroTrace recording_rows(const Recording *recording, size_t run)
{
    const Trace *table = &recording->whole.table;
    size_t first = recording->whole.runs[run - 1].first_row;
    size_t end =
        run < recording->whole.run_count ? recording->whole.runs[run].first_row : table->count;
    return (SkoroTrace){table->times + first, trace_row(table, first), end - first};
}

bool recording_require_one_run(const Recording *recording, Problem *problem)
{
    return recording->whole.run_count == 1 ||
           FAIL(problem,
                "%s: it holds %zu runs, and only `skoro check` takes more than one; split the file",
                recording_name(recording), recording->whole.run_count);
}

double recording_progress(const Recording *recording)
{
    return input_progress(csv_input(recording->csv));
}
