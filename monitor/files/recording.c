#include "recording.h"

#include "adapters/base/memory.h"

enum { MOST_LOADED_ROWS = 20000000, MOST_LOADED_NUMBERS = 500000000, MOST_LOADED_RUNS = 1000000 };

typedef struct {
    RunStart start;
    size_t first_row;
} RecordedRun;

struct Recording {
    CsvReader *csv;
    TimeBase base;
    RecordedRow row;

    bool is_loaded;
    Trace table;
    RecordedRun *runs;
    size_t run_count, next_row;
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
    trace_free(&recording->table);
    free(recording->runs);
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
    recording->table.signals = count;
}

size_t recording_width(const Recording *recording)
{
    return recording->table.signals;
}

const RecordedRow *recording_row(const Recording *recording)
{
    return &recording->row;
}

size_t recording_line(const Recording *recording)
{
    return recording->is_loaded ? 0 : csv_line(recording->csv);
}

static CsvResult read_row(Recording *recording, Problem *problem)
{
    CsvReader *csv = recording->csv;
    Sample sample;
    CsvResult result = csv_next(csv, &sample, problem);
    if (result != CSV_ROW)
        return result;
    if (csv_begins_run(csv)) {
        timebase_start(&recording->base, sample.stamp);
        recording->row.run = (RunStart){.epoch = recording->base.epoch, .until = NAN};
        if (sample.run)
            recording->row.run.label = *sample.run;
        recording->row.run_number++;
    }
    double time = timebase_seconds(&recording->base, sample.stamp);
    if (!(fabs(time) < 1e300)) {
        problem_set(problem, "%s:%zu: the time is too large to work with; mend the row",
                    recording_name(recording), csv_line(csv));
        return CSV_ERROR;
    }
    /* The stamps are in order; their rounding must not undo that. */
    recording->row.time =
        csv_begins_run(csv) || time > recording->row.time ? time : recording->row.time;
    recording->row.values = sample.values;
    return CSV_ROW;
}

CsvResult recording_next(Recording *recording, Problem *problem)
{
    if (!recording->is_loaded)
        return read_row(recording, problem);
    if (recording->next_row == recording->table.count)
        return CSV_END;
    if (recording->row.run_number < recording->run_count &&
        recording->runs[recording->row.run_number].first_row == recording->next_row)
        recording->row.run = recording->runs[recording->row.run_number++].start;
    recording->row.time = recording->table.times[recording->next_row];
    recording->row.values = trace_row(&recording->table, recording->next_row++);
    return CSV_ROW;
}

static bool is_too_long(const Recording *recording)
{
    /* Well into a file, its size tells how many rows are coming. */
    enum { ROWS_TO_ESTIMATE = 1 << 18 };
    const Trace *table = &recording->table;
    double rows = (double)table->count;
    if (table->count == ROWS_TO_ESTIMATE && recording_progress(recording) > 0)
        rows = fmax(rows, rows / recording_progress(recording) / 2);
    return recording->run_count > MOST_LOADED_RUNS || rows > MOST_LOADED_ROWS ||
           rows * (double)(table->signals + 1) > MOST_LOADED_NUMBERS;
}

static void note_run(Recording *recording)
{
    /* The room doubles whenever the count is a power of two. */
    size_t count = recording->run_count++;
    if ((count & (count - 1)) == 0)
        recording->runs =
            reallocate(recording->runs, count > 0 ? 2 * count : 1, sizeof *recording->runs);
    recording->runs[count] = (RecordedRun){recording->row.run, recording->table.count};
}

bool recording_load(Recording *recording, Progress *progress, Problem *problem)
{
    if (recording->is_loaded)
        return true;
    Trace *table = &recording->table;
    CsvResult result = CSV_ROW;
    while ((result = read_row(recording, problem)) == CSV_ROW) {
        if (csv_begins_run(recording->csv))
            note_run(recording);
        if (!trace_add(table, recording->row.time, recording->row.values) ||
            is_too_long(recording)) {
            return FAIL(
                problem,
                "%s: it does not fit in memory, or is over the limit of %d rows, %d numbers or %d "
                "runs; "
                "cut it, pick --signals, or use `skoro check --quiet --horizon`, which has no "
                "limit",
                recording_name(recording), MOST_LOADED_ROWS, MOST_LOADED_NUMBERS, MOST_LOADED_RUNS);
        }
        if (table->count % ROWS_PER_PROGRESS == 0 &&
            !progress_show(progress, recording_progress(recording)))
            return FAIL(problem, "%s: it was not read to its end", recording_name(recording));
        for (size_t k = 0; recording->bad_line == 0 && k < table->signals; k++) {
            if (!isfinite(recording->row.values[k]) && !is_absent(recording->row.values[k]))
                recording->bad_line = csv_line(recording->csv);
        }
    }
    recording->is_loaded = result == CSV_END;
    recording_rewind(recording);
    return recording->is_loaded;
}

bool recording_is_loaded(const Recording *recording)
{
    return recording->is_loaded;
}

void recording_rewind(Recording *recording)
{
    recording->next_row = recording->row.run_number = 0;
}

double recording_epoch(const Recording *recording, size_t run)
{
    return recording->runs[run - 1].start.epoch;
}

size_t recording_bad_line(const Recording *recording)
{
    return recording->bad_line;
}

SkoroTrace recording_rows(const Recording *recording, size_t run)
{
    const Trace *table = &recording->table;
    size_t first = recording->runs[run - 1].first_row;
    size_t end = run < recording->run_count ? recording->runs[run].first_row : table->count;
    return (SkoroTrace){table->times + first, trace_row(table, first), end - first};
}

bool recording_require_one_run(const Recording *recording, Problem *problem)
{
    return recording->run_count == 1 ||
           FAIL(problem,
                "%s: it holds %zu runs, and only `skoro check` takes more than one; split the file",
                recording_name(recording), recording->run_count);
}

double recording_progress(const Recording *recording)
{
    if (recording->is_loaded)
        return (double)recording->next_row / (double)(recording->table.count + 1);
    return input_progress(csv_input(recording->csv));
}
