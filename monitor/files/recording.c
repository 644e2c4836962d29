#include "recording.h"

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
    return csv_choose_time(csv, time, problem);
}

void recording_close(Recording *recording)
{
    csv_close(&recording->csv);
    trace_free(&recording->table);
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
    if (csv->rows == 1)
        timebase_start(&recording->base, sample.stamp);
    double time = timebase_seconds(&recording->base, sample.stamp);
    if (!(fabs(time) < 1e300)) {
        problem_set(problem, "%s:%zu: the time is too large to work with; mend the row",
                    csv->input.name, csv->line);
        return CSV_ERROR;
    }
    /* The stamps are in order; their rounding must not undo that. */
    recording->time = csv->rows == 1 || time > recording->time ? time : recording->time;
    recording->values = sample.values;
    return CSV_ROW;
}

CsvResult recording_next(Recording *recording, Problem *problem)
{
    if (!recording->is_loaded)
        return read_row(recording, problem);
    if (recording->next_row == recording->table.count)
        return CSV_END;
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
    return rows > MOST_LOADED_ROWS || rows * (double)(table->signals + 1) > MOST_LOADED_NUMBERS;
}

bool recording_load(Recording *recording, Progress *progress, Problem *problem)
{
    if (recording->is_loaded)
        return true;
    Trace *table = &recording->table;
    table->signals = recording->csv.selected;
    CsvResult result = CSV_ROW;
    while ((result = read_row(recording, problem)) == CSV_ROW) {
        if (!trace_add(table, recording->time, recording->values) || is_too_long(recording)) {
            return FAIL(
                problem,
                "%s: it does not fit in memory, or is over the limit of %d rows or %d numbers; "
                "cut it, pick --signals, or use `skoro check --quiet --horizon`, which has no "
                "limit",
                recording_name(recording), MOST_LOADED_ROWS, MOST_LOADED_NUMBERS);
        }
        if (progress && table->count % ROWS_PER_PROGRESS == 0)
            progress_show(progress, recording_progress(recording));
        for (size_t k = 0; recording->bad_line == 0 && k < table->signals; k++) {
            if (!isfinite(recording->values[k]) && !is_absent(recording->values[k]))
                recording->bad_line = recording->csv.line;
        }
    }
    recording->is_loaded = result == CSV_END;
    return recording->is_loaded;
}

double recording_progress(const Recording *recording)
{
    if (recording->is_loaded)
        return (double)recording->next_row / (double)(recording->table.count + 1);
    const Input *input = &recording->csv.input;
    return input->size > 0 ? fmin(1, input->consumed / input->size) : 0;
}
