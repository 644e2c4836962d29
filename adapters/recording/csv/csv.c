#include "csv.h"

#include "adapters/base/memory.h"
#include "adapters/recording/csv/layout/column_survey.h"
#include "adapters/recording/csv/layout/dialect_detect.h"
#include "adapters/recording/csv/layout/header.h"
#include "adapters/recording/csv/layout/row_spacing.h"
#include "adapters/recording/csv/layout/unit_columns.h"
#include "time_order.h"
#include "track_queues.h"

/* The dialect is detected from at least this many bytes and lines, up to the maximum. */
enum {
    DETECTION_BYTES = 1 << 16,
    DETECTION_LINES = 300,
    MAX_DETECTION_BYTES = 2 * CSV_MAX_LINE_BYTES
};

typedef struct {
    RecordStream stream;
    const TimeAxis *axis; /* the main one */
    CsvDialect dialect;
    /* For each column of the file, the index of its value in a row, or NO_NAME; null if the file
     * cannot use the fast path. */
    size_t *value_indices;
    double *values;
    TimeOrder order;
    size_t run_start; /* the number of rows before this run's first, including empty ones */
    ChannelSources sources;
    LongTable long_table;
    TrackQueues *queues; /* null if each record is a row, in the order of time */
    RowParser parser;
    RowReader reader;
} Csv;

static bool read_start(FileInput *input, size_t bytes, Problem *problem)
{
    const Buffer *text = file_input_buffer(input);
    for (size_t done = 0, lines = 0;;) {
        for (; done < text->size; done++)
            lines += is_line_end(text->data[done]);
        if (file_input_is_at_end(input) || done > MAX_DETECTION_BYTES ||
            (done > bytes && lines >= DETECTION_LINES))
            return true;
        if (!file_input_read_more(input, problem))
            return false;
    }
}

/* Reads more of the file until over half of the buffer is data, and not preamble. */
static bool detect_dialect(CsvDialect *dialect, FileInput *input, const TextLayout *layout,
                           Problem *problem)
{
    const Buffer *text = file_input_buffer(input);
    for (size_t bytes = DETECTION_BYTES; read_start(input, bytes, problem);
         bytes = 4 * text->size) {
        dialect_free(dialect);
        bool is_final = file_input_is_at_end(input) || text->size > MAX_DETECTION_BYTES;
        if (dialect_detect(dialect, (Text){buffer_text(text), text->size},
                           file_input_is_at_end(input), layout, problem)) {
            if (is_final || dialect->data_offset < text->size / 2)
                return true;
        } else if (is_final) {
            return FAIL(problem, "%s:%s", file_input_name(input), problem->text);
        }
    }
    return false;
}

static void describe(const Csv *csv, Contents *contents)
{
    const CsvDialect *dialect = &csv->dialect;
    const ColumnSet *labels = &csv->long_table.label_columns;
    Problem separator, text;
    problem_set(&separator, "\"%c\"", dialect->delimiter);
    problem_set(&text, "CSV, with %.8s between cells, decimal %s and data from line %zu%s",
                dialect->delimiter == '\t'  ? "tabs"
                : dialect->delimiter == ' ' ? "blanks"
                                            : separator.text,
                dialect->notation.mark == ',' ? "commas" : "points", dialect->data_line,
                dialect->is_newest_first ? ", newest first" : "");
    for (size_t k = 0; k < labels->count; k++)
        problem_set(&text, "%s%s\"%s\"", text.text,
                    k == 0 ? "; a long table, whose signals are named by " : " and ",
                    dialect_column_name(dialect, labels->items[k]).text);
    snprintf(contents->format, sizeof contents->format, "%.*s", (int)sizeof contents->format - 1,
             text.text);
    text_make_printable(contents->format);
}

static void close_csv(void *state)
{
    Csv *csv = state;
    free(csv->parser.picks);
    record_stream_free(&csv->stream);
    dialect_free(&csv->dialect);
    track_queues_destroy(csv->queues);
    long_table_free(&csv->long_table);
    channel_sources_free(&csv->sources);
    free(csv->parser.times);
    free(csv->value_indices);
    free(csv->values);
    free(csv);
}

static bool find_channels(Csv *csv, FileInput *input, const ReadOptions *options,
                          Contents *contents, Problem *problem)
{
    CsvDialect *dialect = &csv->dialect;
    if (!file_input_decode(input, problem) ||
        !detect_dialect(dialect, input, &options->text, problem))
        return false;
    dialect_survey(dialect, input);
    unit_columns_find(dialect);
    dialect->spacing =
        row_spacing_find(dialect, (Text){file_input_buffer(input)->data, dialect->data_offset});
    return header_check(dialect, &options->text, contents, problem) &&
           columns_to_channels(&csv->sources, dialect, options, contents, problem) &&
           long_table_open(&csv->long_table,
                           &(LabelSource){input, dialect, csv->sources.times.axes}, &options->text,
                           &csv->sources, contents, problem);
}

static void *open_csv(FileInput *input, const ReadOptions *options, Contents *contents,
                      Problem *problem)
{
    Csv *csv = allocate(1, sizeof *csv);
    if (!find_channels(csv, input, options, contents, problem) ||
        !record_stream_start(&csv->stream, input, &csv->dialect, problem)) {
        close_csv(csv);
        return NULL;
    }
    describe(csv, contents);
    const TimeAxes *times = &csv->sources.times;
    csv->axis = times->axes;
    csv->order = (TimeOrder){file_input_name(input), .is_time_of_day = csv->axis->is_time_of_day};
    csv->parser = (RowParser){&csv->stream, allocate(times->count, sizeof(TimeParser)),
                              .time_count = times->count};
    for (size_t k = 0; k < times->count; k++)
        csv->parser.times[k] = (TimeParser){&csv->stream, .axis = &times->axes[k]};
    csv->reader = (RowReader){&csv->stream, &csv->parser, .contents = contents};
    return csv;
}

/* Returns null unless the file's layout and the picks allow the fast path, which gives each cell at
 * most one value. */
static size_t *find_value_indices(const Csv *csv)
{
    const CsvDialect *dialect = &csv->dialect;
    const TimeAxis *axis = csv->axis;
    bool is_plain =
        dialect->delimiter != ' ' && dialect->delimiter != dialect->notation.mark &&
        axis->run == NO_NAME && axis->fraction == NO_NAME && axis->row_counter == NO_NAME &&
        axis->counter_mask == 0 &&
        (axis->time == NO_NAME || (dialect->columns[axis->time].times == 0 &&
                                   dialect->columns[axis->time].unit_column == NO_NAME));
    size_t *indices = allocate(dialect->column_count, sizeof *indices);
    for (size_t k = 0; k < dialect->column_count; k++)
        indices[k] = NO_NAME;
    for (size_t k = 0; k < csv->parser.count; k++) {
        const ChannelSource *source = &csv->parser.picks[k].source;
        is_plain &= source->elements == 0 && source->surveyed->unit_column == NO_NAME &&
                    indices[source->column] == NO_NAME;
        indices[source->column] = k;
    }
    if (is_plain)
        return indices;
    free(indices);
    return NULL;
}

static bool select_channels(void *state, const ChannelPick *picks, size_t count, Problem *problem)
{
    (void)problem;
    Csv *csv = state;
    csv->values = allocate(count, sizeof *csv->values);
    csv->parser.picks = allocate(count, sizeof(CsvPick));
    csv->parser.count = count;
    for (size_t k = 0; k < count; k++) {
        const Channel *channel = &csv->reader.contents->channels[picks[k].channel];
        ChannelSource source = csv->sources.items[picks[k].channel];
        bool has_units = channel->has_unit_in_cells || source.surveyed->unit_column != NO_NAME;
        csv->parser.picks[k] = (CsvPick){source, channel->name, picks[k].as_states,
                                         .unit = has_units ? channel->unit : NULL};
    }
    if (csv->long_table.label_columns.count > 0 || csv->sources.times.count > 1 ||
        csv->dialect.is_newest_first)
        csv->queues = track_queues_create(&csv->reader, &csv->long_table);
    else
        csv->value_indices = find_value_indices(csv);
    return true;
}

/* Stops early at a quote or a bracket, which may hide a delimiter. The fast path then gives up. */
static inline const char *skip_cell(const char *at, char delimiter)
{
    while (*at != delimiter && !is_line_end(*at) && *at != '"' &&
           (*at <= '9' ? *at != '(' : !opens_bracket(*at)))
        at++;
    return at;
}

/* The fast path, for a row of bare numbers that is wholly in the buffer. At anything else it
 * returns false, and leaves the row for row_reader. */
static bool read_plain_row(Csv *csv, Timestamp *timestamp)
{
    RecordStream *stream = &csv->stream;
    const char *start = stream->text->data, *at = start + stream->offset;
    char delimiter = csv->dialect.delimiter, mark = csv->dialect.notation.mark;
    if (!is_digit(at[*at == '-']))
        return false;
    Timestamp read = {0};
    for (size_t column = 0, last = csv->dialect.column_count - 1;; column++) {
        size_t value_index = csv->value_indices[column];
        const char *cell = at;
        double value = 0;
        if (value_index == NO_NAME && column != csv->axis->time)
            at = skip_cell(at, delimiter);
        else if (!(at = number_scan_ordinary(cell, mark, &value)) &&
                 !(*cell == ' ' && (at = number_scan_ordinary(cell + 1, mark, &value))))
            return false;
        if (value_index != NO_NAME)
            csv->values[value_index] = value;
        if (column == csv->axis->time)
            read = time_axis_number_timestamp(csv->axis, (Text){cell, (size_t)(at - cell)}, value);
        if (column == last)
            break;
        if (*at++ != delimiter)
            return false;
    }
    if (!is_line_end(*at) || !isfinite(read.rest))
        return false;
    at += at[0] == '\r' && at[1] == '\n' ? 2 : 1;
    stream->offset = (size_t)(at - start);
    stream->line = stream->next_line++;
    *timestamp = read;
    return true;
}

static ReadResult next_row(void *state, FileRow *row, Problem *problem)
{
    Csv *csv = state;
    RecordStream *stream = &csv->stream;
    *row = (FileRow){.values = csv->values, .begins_run = csv->reader.rows == 0};
    if (!csv->value_indices || stream->offset >= stream->whole_lines_end ||
        !read_plain_row(csv, &row->timestamp)) {
        if (csv->queues)
            return track_queues_next(csv->queues, row, problem);
        ReadResult result = row_reader_next(&csv->reader, row, problem);
        if (result != READ_ROW)
            return result;
        if (!row_parser_read(&csv->parser, row, problem))
            return READ_ERROR;
    }
    if (csv->axis->time == NO_NAME && csv->axis->row_counter == NO_NAME) {
        size_t before = csv->reader.rows + stream->empty_rows;
        csv->run_start = row->begins_run ? before : csv->run_start;
        row->timestamp = time_axis_period_timestamp(csv->axis, (double)(before - csv->run_start));
    }
    csv->reader.rows++;
    row->line = stream->line;
    row->next_may_block = stream->offset >= stream->whole_lines_end;
    return time_order_take(&csv->order, row, problem) ? READ_ROW : READ_ERROR;
}

static double progress(const void *state)
{
    return file_input_progress(((const Csv *)state)->stream.input);
}

const FileFormat FORMAT_CSV = {NULL, open_csv, select_channels, next_row, progress, close_csv};
