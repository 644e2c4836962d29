/* There is a quick way for plain rows, and a careful way for all. */
#include "csv.h"

#include "adapters/base/memory.h"

#define FAIL_AT(reader, problem, format, ...)                                                      \
    FAIL(problem, "%s:%zu: " format, input_name((reader)->input), (reader)->line, __VA_ARGS__)

enum { SNIFFED_BYTES = 1 << 16, SNIFFED_LINES = 300, SECONDS_PER_DAY = 86400 };

struct CsvReader {
    Input *input;
    Buffer *text; /* the input's */
    Dialect dialect;
    Columns *columns;
    ColumnRoles roles;

    size_t *slots; /* for each column, its place in a sample, or NO_NAME */
    bool *repeats; /* for each column, whether an earlier one has its name */
    double *values;

    Record record;
    size_t offset, whole_lines_end; /* in the text */
    size_t line, next_line;
    int64_t days; /* passed by a time of day */
    Stamp previous;
    size_t rows;
    RunLabel run;
    bool begins_run;
};

static bool sniff(CsvReader *reader, Problem *problem)
{
    const Buffer *text = reader->text;
    size_t lines = 0;
    for (size_t done = 0; !input_is_at_end(reader->input) && done <= 2 * (size_t)CSV_LONGEST_LINE &&
                          (done < SNIFFED_BYTES || lines < SNIFFED_LINES);) {
        if (!input_read_more(reader->input, problem))
            return false;
        for (; done < text->size; done++)
            lines += is_line_end(text->data[done]);
    }
    return dialect_sniff(&reader->dialect, (Text){text->data, text->size},
                         input_is_at_end(reader->input), problem) ||
           FAIL(problem, "%s:%s", input_name(reader->input), problem->text);
}

CsvReader *csv_open(const char *path, Problem *problem)
{
    Input *input = input_open(path, problem);
    if (!input)
        return NULL;
    CsvReader *reader = allocate(1, sizeof *reader);
    *reader = (CsvReader){input, input_text(input),
                          .columns = columns_create(&reader->dialect, input_name(input))};
    if (!sniff(reader, problem)) {
        csv_close(reader);
        return NULL;
    }
    reader->offset = reader->dialect.data_offset;
    reader->next_line = reader->dialect.data_line;
    return reader;
}

void csv_close(CsvReader *reader)
{
    if (!reader)
        return;
    columns_destroy(reader->columns);
    dialect_free(&reader->dialect);
    input_close(reader->input);
    record_free(&reader->record);
    free(reader->slots);
    free(reader->repeats);
    free(reader->values);
    free(reader);
}

bool csv_choose_time(CsvReader *reader, CsvTime time, Problem *problem)
{
    bool is_chosen = columns_choose_time(reader->columns, time, problem);
    reader->roles = columns_roles(reader->columns);
    return is_chosen;
}

void csv_select(CsvReader *reader, const size_t *columns, size_t count)
{
    const Dialect *dialect = &reader->dialect;
    reader->values = allocate(count, sizeof *reader->values);
    reader->slots = allocate(dialect->column_count, sizeof *reader->slots);
    reader->repeats = allocate(dialect->column_count, sizeof *reader->repeats);
    for (size_t k = 0; k < dialect->column_count; k++)
        reader->slots[k] = NO_NAME;
    for (size_t slot = 0; slot < count; slot++) {
        reader->values[slot] = absent_value();
        for (size_t k = columns[slot]; k < dialect->column_count; k++) {
            if (strcmp(dialect->columns[k].name, dialect->columns[columns[slot]].name) == 0) {
                reader->slots[k] = slot;
                reader->repeats[k] = k != columns[slot];
            }
        }
    }
}

static Stamp number_stamp(const CsvReader *reader, Text text, double value)
{
    if (value < 1e6 || reader->roles.seconds_per_unit != 1)
        return (Stamp){0, value * reader->roles.seconds_per_unit, reader->roles.per_second};
    return cell_number_stamp(text, value, reader->roles.per_second);
}

static inline const char *skip_cell(const char *at, char delimiter)
{
    while (*at != delimiter && !is_line_end(*at) && *at != '"')
        at++;
    return at;
}

/* Takes a row of bare numbers. At anything else it gives up, and leaves the row where it is. */
static bool read_plain_row(CsvReader *reader, Sample *sample)
{
    const char *start = reader->text->data, *at = start + reader->offset;
    char delimiter = reader->dialect.delimiter, mark = reader->dialect.mark;
    if (!is_digit(*at) || delimiter == ' ' || delimiter == mark || reader->roles.run != NO_NAME)
        return false;
    for (size_t column = 0, last = reader->dialect.column_count - 1;; column++) {
        size_t slot = reader->slots[column];
        const char *cell = at;
        double value = 0;
        if (slot == NO_NAME && column != reader->roles.time) {
            at = skip_cell(at, delimiter);
        } else {
            at = number_scan(at + (*at == ' '), mark, &value);
            if (!at || (reader->repeats[column] && value != reader->values[slot]))
                return false;
        }
        if (slot != NO_NAME)
            reader->values[slot] = value;
        if (column == reader->roles.time)
            sample->stamp = number_stamp(reader, (Text){cell, (size_t)(at - cell)}, value);
        if (column == last)
            break;
        if (*at++ != delimiter)
            return false;
    }
    if (!is_line_end(*at) || !isfinite(sample->stamp.rest))
        return false;
    at += at[0] == '\r' && at[1] == '\n' ? 2 : 1;
    reader->offset = (size_t)(at - start);
    reader->line = reader->next_line++;
    return true;
}

static bool refuse_cell(const CsvReader *reader, size_t column, Cell cell, Problem *problem)
{
    Excerpt text = text_excerpt(reader->record.cells[column]);
    const char *name = reader->dialect.columns[column].name;
    if (cell.kind == CELL_AMBIGUOUS)
        return FAIL_AT(reader, problem,
                       "\"%s\" could be a decimal or a number with its thousands set apart; save "
                       "the file without thousands separators, and with one decimal mark",
                       text.text);
    if (column != reader->roles.time)
        return FAIL_AT(reader, problem,
                       "\"%s\" in column \"%s\" is not a number; mend it, empty the cell, or leave "
                       "the column out with --signals",
                       text.text, name);
    if (strchr(text.text, '/') && strchr(text.text, '/') - text.text <= 2)
        return FAIL_AT(
            reader, problem,
            "in the date \"%s\", day and month could be either way round; write it as YYYY-MM-DD",
            text.text);
    return FAIL_AT(
        reader, problem,
        "\"%s\" in column %zu is not a time; mend it, or name the column of time with --time",
        text.text, column + 1);
}

/* A time of day that falls by more than half a day has passed midnight. */
static Stamp carry_days(CsvReader *reader, Stamp stamp)
{
    const int64_t day = (int64_t)SECONDS_PER_DAY * NANOSECONDS_PER_SECOND;
    stamp.ticks += reader->days * day;
    if (!reader->begins_run &&
        stamp_seconds(reader->previous) - stamp_seconds(stamp) > SECONDS_PER_DAY / 2.0 &&
        reader->days < 36500) {
        reader->days++;
        stamp.ticks += day;
    }
    return stamp;
}

static bool read_stamp(CsvReader *reader, Stamp *stamp, Problem *problem)
{
    const Text *cells = reader->record.cells;
    size_t column = reader->roles.time;
    Cell cell = cell_read(cells[column], reader->dialect.mark);
    if (cell.kind == CELL_NUMBER)
        *stamp = number_stamp(reader, cells[column], cell.value);
    else if (cell.kind == CELL_TIME)
        *stamp = cell.parts == CALENDAR_CLOCK ? carry_days(reader, cell.stamp) : cell.stamp;
    if ((cell.kind != CELL_NUMBER && cell.kind != CELL_TIME) || !isfinite(stamp->rest))
        return refuse_cell(reader, column, cell, problem);
    if (reader->roles.clock == NO_NAME)
        return true;
    Cell clock = cell_read(cells[reader->roles.clock], reader->dialect.mark);
    return (clock.parts == CALENDAR_CLOCK && cell.parts == CALENDAR_DATE &&
            !__builtin_add_overflow(stamp->ticks, clock.stamp.ticks, &stamp->ticks)) ||
           FAIL_AT(reader, problem, "columns %zu and %zu are not a date and a time of day",
                   column + 1, column + 2);
}

static bool read_value(CsvReader *reader, size_t column, Problem *problem)
{
    Cell cell = cell_read(reader->record.cells[column], reader->dialect.mark);
    if (cell.kind != CELL_NUMBER && cell.kind != CELL_EMPTY)
        return refuse_cell(reader, column, cell, problem);
    double value = cell.kind == CELL_EMPTY ? absent_value() : cell.value,
           *kept = &reader->values[reader->slots[column]];
    if (reader->repeats[column] && value != *kept && !(isnan(value) && isnan(*kept)))
        return FAIL_AT(reader, problem, "two columns are named \"%s\" and differ here; rename one",
                       reader->dialect.columns[column].name);
    *kept = value;
    return true;
}

static bool check_width(const CsvReader *reader, Problem *problem)
{
    const Record *record = &reader->record;
    const Dialect *dialect = &reader->dialect;
    size_t least = dialect->column_count, count = record->count;
    while (least > 1 && least - 1 > reader->roles.time && least - 1 != reader->roles.clock &&
           dialect->columns[least - 1].name[0] == '\0')
        least--;
    while (count > dialect->column_count && record->cells[count - 1].size == 0)
        count--;
    if (count < least)
        return FAIL_AT(reader, problem,
                       "the row has %zu cell%s, where the file has %zu columns; mend or remove it",
                       count, count == 1 ? "" : "s", least);
    if (count > dialect->column_count)
        return FAIL_AT(reader, problem, "the row has %zu cells, where the file has %zu columns; %s",
                       count, dialect->column_count,
                       dialect->delimiter == ','
                           ? "with decimal commas, separate cells by semicolons"
                           : "mend or remove it");
    return true;
}

/* An empty cell goes on with the run of the row before. */
static bool read_run(CsvReader *reader, Sample *sample, Problem *problem)
{
    if (reader->roles.run == NO_NAME)
        return true;
    Text text = text_trim(reader->record.cells[reader->roles.run]);
    Cell cell = cell_read(text, reader->dialect.mark);
    RunLabel label = reader->run;
    if ((text.size > 0 || reader->rows == 0) && !run_label_from_text(text, &label))
        return FAIL_AT(reader, problem,
                       "\"%s\" cannot name a run; write a number, or a text of 1 to %d bytes",
                       text_excerpt(text).text, LONGEST_RUN_LABEL);
    if (cell.kind == CELL_NUMBER && fabs(cell.value) < 0x1p53)
        label = run_label_of_real(cell.value);
    reader->begins_run |= !run_label_equals(&label, &reader->run);
    reader->run = label;
    sample->run = &reader->run;
    return true;
}

static bool read_record(CsvReader *reader, Sample *sample, Problem *problem)
{
    if (!check_width(reader, problem) || !read_run(reader, sample, problem) ||
        !read_stamp(reader, &sample->stamp, problem))
        return false;
    for (size_t column = 0; column < reader->dialect.column_count; column++) {
        if (reader->slots[column] != NO_NAME && !read_value(reader, column, problem))
            return false;
    }
    return true;
}

static bool read_more(CsvReader *reader, Problem *problem)
{
    Buffer *text = reader->text;
    buffer_drop_front(text, reader->offset);
    reader->offset = reader->whole_lines_end = 0;
    if (text->size > CSV_LONGEST_LINE)
        return FAIL_AT(reader, problem,
                       "the line is longer than the limit of %d bytes, or a quote is never closed",
                       CSV_LONGEST_LINE);
    if (input_is_at_end(reader->input))
        return FAIL_AT(reader, problem, "%s", "a quote is opened and never closed");
    return input_read_more(reader->input, problem);
}

/* The quick way stays before this, so it needs no other test for the end of the text. */
static void find_whole_lines(CsvReader *reader)
{
    Buffer *text = reader->text;
    memset(buffer_reserve(text, NUMBER_PADDING), 0, NUMBER_PADDING);
    size_t end = text->size - (text->size > 0 && text->data[text->size - 1] == '\r');
    while (end > reader->offset && !is_line_end(text->data[end - 1]))
        end--;
    reader->whole_lines_end = end;
}

static CsvResult read_any_row(CsvReader *reader, Sample *sample, Problem *problem)
{
    const Input *input = reader->input;
    for (;;) {
        Text rest = {reader->text->data + reader->offset, reader->text->size - reader->offset};
        if (rest.size == 0 && input_is_at_end(input))
            return CSV_END;
        reader->line = reader->next_line;
        RecordState state =
            record_take(&reader->record, &rest, reader->dialect.delimiter, input_is_at_end(input));
        if (state == RECORD_TOO_WIDE) {
            problem_set(problem, "%s:%zu: it has more than the limit of %d columns",
                        input_name(input), reader->line, CSV_MOST_COLUMNS);
            return CSV_ERROR;
        }
        if (state == RECORD_UNFINISHED) {
            if (!read_more(reader, problem))
                return CSV_ERROR;
            continue;
        }
        reader->offset = (size_t)(rest.data - reader->text->data);
        reader->next_line += reader->record.lines;
        if (!reader->record.is_comment && record_filled(&reader->record) > 0)
            return read_record(reader, sample, problem) ? CSV_ROW : CSV_ERROR;
    }
}

static bool goes_back(Stamp from, Stamp to)
{
    if (from.per_second == to.per_second && (from.ticks == to.ticks || from.rest == to.rest))
        return to.ticks < from.ticks || to.rest < from.rest;
    return stamp_seconds(to) < stamp_seconds(from);
}

CsvResult csv_next(CsvReader *reader, Sample *sample, Problem *problem)
{
    *sample = (Sample){.values = reader->values};
    reader->begins_run = reader->rows == 0;
    if (reader->offset >= reader->whole_lines_end || !read_plain_row(reader, sample)) {
        CsvResult result = read_any_row(reader, sample, problem);
        if (result != CSV_ROW)
            return result;
        if (reader->whole_lines_end == 0)
            find_whole_lines(reader);
    }
    reader->rows++;
    if (!reader->begins_run && goes_back(reader->previous, sample->stamp)) {
        problem_set(problem,
                    "%s:%zu: time goes back from %s to %s; split the file into one run each, name "
                    "a column as `run` in a --config, or "
                    "name the column of time with --time",
                    input_name(reader->input), reader->line,
                    number_text(stamp_seconds(reader->previous)).text,
                    number_text(stamp_seconds(sample->stamp)).text);
        return CSV_ERROR;
    }
    reader->previous = sample->stamp;
    return CSV_ROW;
}

const Input *csv_input(const CsvReader *reader)
{
    return reader->input;
}

const Columns *csv_columns(const CsvReader *reader)
{
    return reader->columns;
}

bool csv_has_line_ready(const CsvReader *reader)
{
    return reader->offset < reader->whole_lines_end;
}

size_t csv_line(const CsvReader *reader)
{
    return reader->line;
}

bool csv_begins_run(const CsvReader *reader)
{
    return reader->begins_run;
}
