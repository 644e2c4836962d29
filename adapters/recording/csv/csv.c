/* There is a quick way for plain rows, and a careful way for all. */
#include "csv.h"

#include "adapters/base/memory.h"
#include "column_survey.h"
#include "ragged.h"
#include "sniff.h"
#include "spacing.h"

enum { SNIFFED_BYTES = 1 << 16, SNIFFED_LINES = 300, MAX_SNIFFED_BYTES = 2 * CSV_LONGEST_LINE };

typedef struct {
    Records records;
    Axis axis;
    Dialect dialect;
    size_t *slots; /* for each column, its place in a row or NO_NAME; null if rows are not plain */
    double *values;
    Timestamp previous;
    size_t run_start; /* the rows before this run's first, empty ones too */
    Origin *origins;
    RowCells cells;
    Ragged ragged;
} Csv;

static bool read_start(Input *input, size_t bytes, Problem *problem)
{
    const Buffer *text = input_text(input);
    for (size_t done = 0, lines = 0;;) {
        for (; done < text->size; done++)
            lines += is_line_end(text->data[done]);
        if (input_is_at_end(input) || done > MAX_SNIFFED_BYTES ||
            (done > bytes && lines >= SNIFFED_LINES))
            return true;
        if (!input_read_more(input, problem))
            return false;
    }
}

/* Reads on until most of what it has is data. */
static bool sniff(Dialect *dialect, Input *input, const TextLayout *given, Problem *problem)
{
    const Buffer *text = input_text(input);
    for (size_t bytes = SNIFFED_BYTES; read_start(input, bytes, problem); bytes = 4 * text->size) {
        dialect_free(dialect);
        bool is_final = input_is_at_end(input) || text->size > MAX_SNIFFED_BYTES;
        if (dialect_sniff(dialect, (Text){buffer_text(text), text->size}, input_is_at_end(input),
                          given, problem)) {
            if (is_final || dialect->data_offset < text->size / 2)
                return true;
        } else if (is_final) {
            return FAIL(problem, "%s:%s", input_name(input), problem->text);
        }
    }
    return false;
}

static void describe(const Dialect *dialect, Contents *contents)
{
    Problem separator;
    problem_set(&separator, "\"%c\"", dialect->delimiter);
    snprintf(contents->format, sizeof contents->format,
             "CSV, with %.8s between cells, decimal %s and data from line %zu",
             dialect->delimiter == '\t'  ? "tabs"
             : dialect->delimiter == ' ' ? "blanks"
                                         : separator.text,
             dialect->notation.mark == ',' ? "commas" : "points", dialect->data_line);
}

static void close_csv(void *state)
{
    Csv *csv = state;
    free(csv->cells.wanted);
    records_free(&csv->records);
    dialect_free(&csv->dialect);
    free(csv->origins);
    free(csv->slots);
    free(csv->values);
    free(csv);
}

static void *open_csv(Input *input, const ReadOptions *options, Contents *contents,
                      Problem *problem)
{
    Csv *csv = allocate(1, sizeof *csv);
    Dialect *dialect = &csv->dialect;
    csv->cells = (RowCells){.records = &csv->records, .axis = &csv->axis};
    csv->ragged = (Ragged){&csv->records, &csv->cells, .contents = contents};
    if (input_decode(input, problem) && sniff(dialect, input, &options->text, problem)) {
        dialect_survey(dialect, input);
        dialect->spacing =
            spacing_find(dialect, (Text){input_text(input)->data, dialect->data_offset});
        describe(dialect, contents);
        csv->origins = columns_to_channels(dialect, options, contents, &csv->axis, problem);
    }
    if (csv->origins && records_start(&csv->records, input, dialect, problem))
        return csv;
    close_csv(csv);
    return NULL;
}

static bool has_plain_rows(const Csv *csv)
{
    const Dialect *dialect = &csv->dialect;
    const Axis *axis = &csv->axis;
    bool is_plain = dialect->delimiter != ' ' && dialect->delimiter != dialect->notation.mark &&
                    axis->run == NO_NAME && axis->fraction == NO_NAME && axis->index == NO_NAME;
    for (size_t k = 0; k < csv->cells.count; k++)
        is_plain &= csv->cells.wanted[k].origin.elements == 0 &&
                    csv->cells.wanted[k].origin.clock == NO_NAME;
    return is_plain;
}

static bool select_channels(void *state, const Pick *picks, size_t count, Problem *problem)
{
    (void)problem;
    Csv *csv = state;
    csv->values = allocate(count, sizeof *csv->values);
    csv->cells.wanted = allocate(count, sizeof(Wanted));
    csv->cells.count = count;
    for (size_t k = 0; k < count; k++) {
        const Channel *channel = &csv->ragged.contents->channels[picks[k].channel];
        const char *unit = picks[k].unit ? picks[k].unit : channel->unit;
        csv->cells.wanted[k] =
            (Wanted){csv->origins[picks[k].channel], channel->name, picks[k].as_states,
                     channel->has_unit_in_cells ? unit : NULL};
    }
    if (!has_plain_rows(csv))
        return true;
    csv->slots = allocate(csv->dialect.column_count, sizeof *csv->slots);
    for (size_t k = 0; k < csv->dialect.column_count; k++)
        csv->slots[k] = NO_NAME;
    for (size_t k = 0; k < count; k++)
        csv->slots[csv->cells.wanted[k].origin.column] = k;
    return true;
}

static inline const char *skip_cell(const char *at, char delimiter)
{
    while (*at != delimiter && !is_line_end(*at) && *at != '"' &&
           (*at <= '9' ? *at != '(' : !opens_bracket(*at)))
        at++;
    return at;
}

/* Takes a row of bare numbers. At anything else it gives up, and leaves the row where it is. */
static bool read_plain_row(Csv *csv, Timestamp *timestamp)
{
    Records *records = &csv->records;
    const char *start = records->text->data, *at = start + records->offset;
    char delimiter = csv->dialect.delimiter, mark = csv->dialect.notation.mark;
    if (!is_digit(at[*at == '-']))
        return false;
    Timestamp read = {0};
    for (size_t column = 0, last = csv->dialect.column_count - 1;; column++) {
        size_t slot = csv->slots[column];
        const char *cell = at;
        double value = 0;
        if (slot == NO_NAME && column != csv->axis.time)
            at = skip_cell(at, delimiter);
        else if (!(at = number_scan(at + (*at == ' '), mark, &value)))
            return false;
        if (slot != NO_NAME)
            csv->values[slot] = value;
        if (column == csv->axis.time)
            read = axis_number_timestamp(&csv->axis, (Text){cell, (size_t)(at - cell)}, value);
        if (column == last)
            break;
        if (*at++ != delimiter)
            return false;
    }
    if (!is_line_end(*at) || !isfinite(read.rest))
        return false;
    at += at[0] == '\r' && at[1] == '\n' ? 2 : 1;
    records->offset = (size_t)(at - start);
    records->line = records->next_line++;
    *timestamp = read;
    return true;
}

static bool goes_back(Timestamp from, Timestamp to)
{
    if (from.per_second == to.per_second && (from.ticks == to.ticks || from.rest == to.rest))
        return to.ticks < from.ticks || to.rest < from.rest;
    return timestamp_seconds(to) < timestamp_seconds(from);
}

static ReadResult next_row(void *state, FileRow *row, Problem *problem)
{
    Csv *csv = state;
    Records *records = &csv->records;
    *row =
        (FileRow){timestamp_copy(&csv->previous), csv->values, .begins_run = csv->ragged.rows == 0};
    if (!csv->slots || records->offset >= records->whole_lines_end ||
        !read_plain_row(csv, &row->timestamp)) {
        ReadResult result = ragged_next(&csv->ragged, row, problem);
        if (result != READ_ROW)
            return result;
    }
    if (csv->axis.time == NO_NAME && csv->axis.index == NO_NAME) {
        size_t before = csv->ragged.rows + records->empty_rows;
        csv->run_start = row->begins_run ? before : csv->run_start;
        row->timestamp = axis_period_timestamp(&csv->axis, (double)(before - csv->run_start));
    }
    csv->ragged.rows++;
    if (!row->begins_run && goes_back(csv->previous, row->timestamp)) {
        (void)FAIL_AT(
            records, problem,
            "time goes back from %s to %s; split the file into one run each, name a column as "
            "`run` in a --config, name the column of time with --time, or give --period if there "
            "is none",
            number_text(timestamp_seconds(csv->previous)).text,
            number_text(timestamp_seconds(row->timestamp)).text);
        return READ_ERROR;
    }
    csv->previous = timestamp_copy(&row->timestamp);
    row->line = records->line;
    row->has_no_next = records->offset >= records->whole_lines_end;
    return READ_ROW;
}

static double progress(const void *state)
{
    return input_progress(((const Csv *)state)->records.input);
}

const Format FORMAT_CSV = {NULL, open_csv, select_channels, next_row, progress, close_csv};
