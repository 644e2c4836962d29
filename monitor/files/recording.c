#include "recording.h"

#include "adapters/base/memory.h"

bool recording_open(Recording *recording, const char *path, const StreamConfig *stream,
                    CsvTime time, Problem *problem)
{
    *recording =
        (Recording){.base = {.from_first = stream->from_first, .offset = stream->time_offset}};
    CsvReader *csv = &recording->csv;
    if (!csv_open(csv, path, problem))
        return false;
    /* A file that has the stream's own stamp field has its unit too. */
    const Encoding *encoding = &stream->encoding;
    bool is_default =
        encoding->time.field && strcmp(encoding->time.field, "t") == 0 && encoding->per_second == 1;
    if (!time.name && !is_default && encoding->time.kind == STAMP_FIELD &&
        csv_find_column(csv, encoding->time.field) != NO_NAME) {
        time.name = encoding->time.field;
        time.per_second = time.per_second != 0 ? time.per_second : encoding->per_second;
    }
    if (time.per_second == 0 && stream->file && encoding->per_second != 1)
        time.per_second = encoding->per_second;
    time.run = encoding->run;
    return csv_choose_time(csv, time, problem);
}

void recording_close(Recording *recording)
{
    csv_close(&recording->csv);
    trace_free(&recording->table);
    free(recording->runs);
}

size_t recording_find(const Recording *recording, const StreamConfig *stream, const char *signal)
{
    const CsvReader *csv = &recording->csv;
    size_t column = csv_find_column(csv, stream_name_for(stream, signal));
    if (column == NO_NAME)
        column = csv_find_column(csv, signal);
    return column == csv->time_column ? NO_NAME : column;
}

static CsvResult read_row(Recording *recording, Problem *problem)
{
    CsvReader *csv = &recording->csv;
    Sample sample;
    CsvResult result = csv_next(csv, &sample, problem);
    if (result != CSV_ROW)
        return result;
    if (csv->begins_run) {
        timebase_start(&recording->base, sample.stamp);
        recording->run = (RunStart){csv->run, recording->base.epoch, .until = NAN};
        recording->run_number++;
    }
    double time = timebase_seconds(&recording->base, sample.stamp);
    if (!(fabs(time) < 1e300)) {
        problem_set(problem, "%s:%zu: the time is too large to work with; mend the row",
                    csv->input.name, csv->line);
        return CSV_ERROR;
    }
    /* The stamps are in order; their rounding must not undo that. */
    recording->time = csv->begins_run || time > recording->time ? time : recording->time;
    recording->values = sample.values;
    return CSV_ROW;
}

CsvResult recording_next(Recording *recording, Problem *problem)
{
    if (!recording->is_loaded)
        return read_row(recording, problem);
    if (recording->next_row == recording->table.count)
        return CSV_END;
    if (recording->run_number < recording->run_count &&
        recording->runs[recording->run_number].first_row == recording->next_row)
        recording->run = recording->runs[recording->run_number++].start;
    recording->time = recording->table.times[recording->next_row];
    recording->values = trace_row(&recording->table, recording->next_row++);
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
    recording->runs[count] = (RecordedRun){recording->run, recording->table.count};
}

bool recording_load(Recording *recording, Progress *progress, Problem *problem)
{
    if (recording->is_loaded)
        return true;
    Trace *table = &recording->table;
    table->signals = recording->csv.selected;
    CsvResult result = CSV_ROW;
    while ((result = read_row(recording, problem)) == CSV_ROW) {
        if (recording->csv.begins_run)
            note_run(recording);
        if (!trace_add(table, recording->time, recording->values) || is_too_long(recording)) {
            return FAIL(
                problem,
                "%s: it does not fit in memory, or is over the limit of %d rows, %d numbers or %d "
                "runs; "
                "cut it, pick --signals, or use `skoro check --quiet --horizon`, which has no "
                "limit",
                recording_name(recording), MOST_LOADED_ROWS, MOST_LOADED_NUMBERS, MOST_LOADED_RUNS);
        }
        if (progress && table->count % ROWS_PER_PROGRESS == 0)
            progress_show(progress, recording_progress(recording));
        for (size_t k = 0; recording->bad_line == 0 && k < table->signals; k++) {
            if (!isfinite(recording->values[k]) && !is_absent(recording->values[k]))
                recording->bad_line = recording->csv.line;
        }
    }
    recording->is_loaded = result == CSV_END;
    recording_rewind(recording);
    return recording->is_loaded;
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
    const Input *input = &recording->csv.input;
    return input->size > 0 ? fmin(1, input->consumed / input->size) : 0;
}
