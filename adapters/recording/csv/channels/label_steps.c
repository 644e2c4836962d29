#include "label_steps.h"

#include "adapters/base/memory.h"
#include "time_parser.h"

enum { TIME, COMBINATION, ROW_WIDTH };

void label_of_record(const CsvRecord *record, const ColumnSet *columns, Buffer *label)
{
    buffer_clear(label);
    for (size_t k = 0; k < columns->count; k++) {
        Text cell = record_cell(record, columns->items[k]);
        buffer_add_text(label, label->size > 0 && cell.size > 0 ? "." : "");
        buffer_add(label, cell.data, cell.size);
    }
}

static size_t add_combination(LabelRows *rows, const CsvRecord *record, Buffer *key)
{
    buffer_clear(key);
    for (size_t k = 0; k < rows->columns.count; k++) {
        Text cell = record_cell(record, rows->columns.items[k]);
        size_t size = 0;
        while (size < cell.size && cell.data[size] != '\n' && cell.data[size] != '\0')
            size++;
        buffer_add(key, cell.data, size);
        buffer_add_text(key, "\n");
    }
    return names_add(&rows->combinations, (Text){key->data, key->size});
}

/* The times rise, even if the file has the newest row first. */
static bool add_row(LabelRows *rows, TimeParser *parser, Buffer *key)
{
    FileRow row = {.timestamp = {0, (double)rows->rows.count, 1}};
    if (!time_parser_has_time(parser) || !time_parser_read(parser, &row, &(Problem){""}))
        return true;
    double *added = row_queue_push(&rows->rows);
    if (!added)
        return false;
    added[TIME] =
        timestamp_seconds(row.timestamp) * (parser->stream->dialect->is_newest_first ? -1 : 1);
    added[COMBINATION] = (double)add_combination(rows, &parser->stream->record, key);
    return rows->combinations.count <= MAX_CHANNELS;
}

LabelRows label_rows_read(const LabelSource *source, ColumnSet columns, size_t max_rows)
{
    LabelRows rows = {columns, .rows = {.width = ROW_WIDTH, .limit = MAX_LABELLED_ROWS}};
    RecordStream stream;
    TimeParser parser = {&stream, .axis = source->axis};
    Buffer key = {0};
    Problem ignored;
    bool goes_on = record_stream_start_pass(&stream, source->input, source->dialect, &ignored);
    for (size_t k = 0; goes_on && k < max_rows; k++)
        goes_on =
            record_stream_next(&stream, &ignored) == READ_ROW && add_row(&rows, &parser, &key);
    record_stream_free(&stream);
    buffer_free(&key);
    return rows;
}

void label_rows_free(LabelRows *rows)
{
    row_queue_free(&rows->rows);
    names_free(&rows->combinations);
}

/* Returns the label of each combination, as a number from 0. */
static size_t *number_labels(const LabelRows *rows, unsigned used, size_t *count)
{
    size_t *numbers = allocate(rows->combinations.count, sizeof *numbers);
    Names labels = {0};
    Buffer key = {0};
    for (size_t index = 0; index < rows->combinations.count; index++) {
        buffer_clear(&key);
        const char *at = rows->combinations.items[index];
        for (size_t k = 0; k < rows->columns.count; k++) {
            size_t size = strcspn(at, "\n") + 1;
            buffer_add(&key, at, used >> k & 1U ? size : 0);
            at += size;
        }
        numbers[index] = names_add(&labels, text_of(buffer_text(&key)));
    }
    *count = labels.count;
    names_free(&labels);
    buffer_free(&key);
    return numbers;
}

typedef struct {
    size_t rows, shared;
    double last; /* its time */
} LabelTally;

LabelSteps label_steps_of(const LabelRows *rows, unsigned used)
{
    LabelSteps steps = {.rows = rows->rows.count};
    size_t *labels = number_labels(rows, used, &steps.labels), previous = 0, commonest = 0,
           shared = 0;
    LabelTally *tallies = allocate(steps.labels + 1, sizeof *tallies);
    double before = NAN;
    bool did_share = false;
    for (size_t k = 0; k < steps.rows; k++) {
        double time = row_queue_at(&rows->rows, k)[TIME];
        size_t label = labels[(size_t)row_queue_at(&rows->rows, k)[COMBINATION]];
        LabelTally *tally = &tallies[label];
        bool changes = k > 0 && label != previous, shares = changes && time == before;
        steps.times += time != before;
        steps.changes += changes;
        steps.changes_with_time += changes && !shares;
        steps.falls += time < before;
        steps.own_falls += tally->rows > 0 && time < tally->last;
        steps.own_repeats += tally->rows > 0 && time == tally->last;
        tallies[previous].shared += shares && !did_share;
        shared += (size_t)shares + (shares && !did_share);
        *tally = (LabelTally){tally->rows + 1, tally->shared + shares, time};
        commonest = tally->rows > tallies[commonest].rows ? label : commonest;
        did_share = shares;
        previous = label;
        before = time;
    }
    steps.minority = steps.rows - tallies[commonest].rows;
    steps.shared = shared - tallies[commonest].shared;
    free(tallies);
    free(labels);
    return steps;
}
