#include "sniff.h"

#include "adapters/base/memory.h"
#include "adapters/recording/input.h"

enum { RECORDS_FOR_DELIMITER = 400, BYTES_FOR_DELIMITER = 20000 };

/* Goes through the records at the start of a file. */
typedef struct {
    Text rest;
    bool is_final;
    char delimiter;
    size_t line; /* of the record */
    Record record;
    RecordState state;
} Cursor;

static bool advance(Cursor *cursor)
{
    do {
        cursor->line += cursor->line == 0 ? 1 : cursor->record.lines;
        if (cursor->rest.size == 0)
            return false;
        cursor->state =
            record_take(&cursor->record, &cursor->rest, cursor->delimiter, cursor->is_final);
    } while (cursor->state == RECORD_WHOLE && record_filled(&cursor->record) == 0);
    return cursor->state == RECORD_WHOLE;
}

static void rewind_to(Cursor *cursor, Text text, size_t line)
{
    cursor->rest = text;
    cursor->record.lines = 1;
    cursor->line = line - 1;
}

static bool holds_data(Text cell)
{
    CellKind kind = cell_read(cell, 0).kind;
    return kind != CELL_EMPTY && kind != CELL_TEXT;
}

static size_t count_data(const Record *record)
{
    size_t count = 0;
    for (size_t k = 0; !record->is_comment && k < record->count; k++)
        count += holds_data(record->cells[k]);
    return count;
}

/* The one that yields the most numbers. A comma may be a decimal mark, so it is tried late. */
static char choose_delimiter(Cursor *cursor, Text start)
{
    char best = ',';
    size_t most = 0;
    for (const char *delimiter = "\t;|, "; *delimiter != '\0'; delimiter++) {
        cursor->delimiter = *delimiter;
        rewind_to(cursor, start, 1);
        size_t numbers = 0, bytes = 0;
        for (size_t records = 0;
             records < RECORDS_FOR_DELIMITER && bytes < BYTES_FOR_DELIMITER && advance(cursor);) {
            size_t count = cursor->record.count > 1 ? count_data(&cursor->record) : 0;
            numbers += count;
            records += count > 0;
            bytes += count > 0 ? cursor->record.whole.size : 0;
        }
        if (cursor->state == RECORD_TOO_WIDE && *delimiter != ' ')
            return *delimiter;
        if (numbers > most) {
            most = numbers;
            best = *delimiter;
        }
    }
    return best;
}

/* What rows of data look like, taken from the last of those with the most numbers. */
typedef struct {
    size_t numbers, first_number, width;
} Model;

static Model find_model(Cursor *cursor)
{
    Model model = {0};
    while (advance(cursor)) {
        const Record *record = &cursor->record;
        size_t numbers = count_data(record);
        if (numbers == 0 || numbers < model.numbers)
            continue;
        model = (Model){numbers, 0, record->count};
        while (!holds_data(record->cells[model.first_number]))
            model.first_number++;
        while (!holds_data(record->cells[model.width - 1]))
            model.width--;
    }
    return model;
}

/* A row with a stamp is data even if the rest is damaged, so that the damage gets reported. */
static bool is_data(const Record *record, Model model)
{
    if (record->is_comment || record->count < 2 || record->count <= model.first_number)
        return false;
    size_t numbers = count_data(record);
    return holds_data(record->cells[model.first_number])
               ? record->count >= model.width || numbers == record->count
               : numbers > 0 && numbers == record_filled(record);
}

Text name_without_unit(const char *name, Text *unit)
{
    Text text = text_of(name);
    const char *last = text.size > 0 ? name + text.size - 1 : name;
    const char *open = *last == ']' ? strrchr(name, '[') : *last == ')' ? strrchr(name, '(') : NULL;
    *unit = open ? text_trim((Text){open + 1, (size_t)(last - open - 1)}) : text_of("");
    /* data[3] is an index, and part of the name. */
    if (unit->size > 0 && strspn(unit->data, "0123456789,") >= unit->size)
        *unit = text_of("");
    return unit->size > 0 ? text_trim((Text){name, (size_t)(open - name)}) : text;
}

static bool looks_like_units(const Record *record, Model model)
{
    static const char UNITS[] = "|-|s|sec|secs|second|seconds|ms|msec|us|\xC2\xB5s|\xB5s|ns|min|h|"
                                "hr|utc|hh:mm:ss|unit|units";
    Text cell =
        model.first_number < record->count ? record->cells[model.first_number] : text_of("");
    return text_is_one_of(cell, UNITS) || cell.data[0] == '[' || cell.data[0] == '(';
}

static char *cell_copy(const Record *record, size_t column)
{
    char *copy = legacy_text_copy(column < record->count ? record->cells[column] : text_of("")),
         *kept = copy;
    for (const char *at = copy; *at != '\0'; at++) {
        at += (at[0] == '"' && at[1] == '"') || (at[0] == '\r' && at[1] == '\n');
        *kept++ = *(is_line_end(*at) || *at == '\t' ? " " : at);
    }
    *kept = '\0';
    text_make_printable(copy);
    return copy;
}

typedef struct {
    Text names, units, comment; /* each from the start of its record on */
    bool is_all_text;           /* of the names */
    Text damaged;               /* a row of numbers under such names, whose stamp is no stamp */
    size_t damaged_line;
} Preamble;

static void note_preamble(Preamble *preamble, const Cursor *cursor, Model model, Text here)
{
    const Record *record = &cursor->record;
    bool is_wide = record->count >= model.width, is_all_text = count_data(record) == 0;
    if (record->is_comment) {
        if (is_wide && record_filled(record) == record->count)
            preamble->comment = here;
    } else if (preamble->is_all_text && is_wide && count_data(record) + 1 >= model.numbers &&
               !is_all_text) {
        preamble->damaged_line = preamble->damaged.data ? preamble->damaged_line : cursor->line;
        preamble->damaged = preamble->damaged.data ? preamble->damaged : here;
    } else if (preamble->names.data && looks_like_units(record, model)) {
        preamble->units = here;
    } else if (record_filled(record) >= 2) {
        *preamble = (Preamble){.names = here, .is_all_text = is_all_text && is_wide};
    }
}

/* Leaves the cursor on the first row of data. */
static bool read_preamble(Cursor *cursor, Model model, Preamble *preamble)
{
    const char *end = cursor->rest.data + cursor->rest.size;
    while (advance(cursor)) {
        const Record *record = &cursor->record;
        if (is_data(record, model)) {
            if (preamble->damaged.data)
                rewind_to(cursor, preamble->damaged, preamble->damaged_line);
            return !preamble->damaged.data || advance(cursor);
        }
        note_preamble(preamble, cursor, model,
                      (Text){record->whole.data, (size_t)(end - record->whole.data)});
    }
    return false;
}

static void name_columns(Dialect *dialect, Cursor *cursor, Preamble preamble)
{
    Record *record = &cursor->record;
    size_t data_width = record->count;
    Text names = preamble.names.data ? preamble.names : preamble.comment;
    if (names.data)
        record_take(record, &names, dialect->delimiter, true);
    dialect->has_header = names.data && (preamble.names.data || record->count == data_width);
    dialect->column_count = dialect->has_header ? record->count : data_width;
    dialect->columns = allocate(dialect->column_count, sizeof *dialect->columns);
    for (size_t k = 0; k < dialect->column_count; k++)
        dialect->columns[k].name = dialect->has_header ? cell_copy(record, k) : string_copy("");
    if (preamble.units.data) {
        record_take(record, &preamble.units, dialect->delimiter, true);
        for (size_t k = 0; k < dialect->column_count; k++)
            dialect->columns[k].unit = cell_copy(record, k);
    }
}

static void survey_cell(Column *column, Cell cell)
{
    column->texts += cell.kind == CELL_TEXT;
    if (cell.kind == CELL_EMPTY || cell.kind == CELL_TEXT)
        return;
    double value = cell.kind == CELL_TIME ? stamp_seconds(cell.stamp) : cell.value;
    if (column->numbers + column->times == 0) {
        column->first = column->last = value;
        column->parts = cell.parts;
    }
    column->goes_back |= value < column->last;
    column->last = value;
    ++*(cell.kind == CELL_TIME ? &column->times : &column->numbers);
}

static void survey_data(Dialect *dialect, Cursor *cursor)
{
    size_t points = 0, commas = 0;
    bool may_have_commas = false;
    while (advance(cursor)) {
        const Record *record = &cursor->record;
        for (size_t k = 0; !record->is_comment && k < record->count && k < dialect->column_count;
             k++) {
            Cell cell = cell_read(record->cells[k], 0);
            survey_cell(&dialect->columns[k], cell);
            points += cell.mark == '.';
            commas += cell.mark == ',';
            may_have_commas |= cell.kind == CELL_AMBIGUOUS &&
                               memchr(record->cells[k].data, ',', record->cells[k].size);
        }
    }
    /* Semicolons are used where the comma is taken. */
    bool has_commas =
        commas > points || (points == 0 && may_have_commas && dialect->delimiter == ';');
    dialect->mark = has_commas ? ',' : '.';
}

static bool explain_no_data(const Cursor *cursor, Text start, Problem *problem)
{
    if (cursor->state == RECORD_TOO_WIDE)
        return FAIL(problem, "%zu: it has more than the limit of %d columns", cursor->line,
                    CSV_MOST_COLUMNS);
    if (cursor->state == RECORD_UNFINISHED && cursor->is_final)
        return FAIL(problem, "%zu: a quote is opened and never closed", cursor->line);
    if (cursor->state == RECORD_UNFINISHED && cursor->rest.size > CSV_LONGEST_LINE)
        return FAIL(problem, "%zu: the line is longer than the limit of %d bytes", cursor->line,
                    CSV_LONGEST_LINE);
    return FAIL(problem, " %s; a recording needs rows with a time and at least one signal",
                start.size == 0 ? "it is empty" : "it has no row of data");
}

static bool sniff(Dialect *dialect, Cursor *cursor, Text start, Problem *problem)
{
    if (start.size > 0 && memchr(start.data, '\0', start.size))
        return FAIL(problem,
                    " it is not text; if it is a spreadsheet or an archive, save it as CSV");
    dialect->delimiter = cursor->delimiter = choose_delimiter(cursor, start);
    rewind_to(cursor, start, 1);
    Model model = find_model(cursor);
    Preamble preamble = {0};
    rewind_to(cursor, start, 1);
    cursor->state = RECORD_WHOLE;
    if (!read_preamble(cursor, model, &preamble))
        return explain_no_data(cursor, start, problem);

    dialect->data_offset = (size_t)(cursor->record.whole.data - start.data);
    dialect->data_line = cursor->line;
    name_columns(dialect, cursor, preamble);
    rewind_to(cursor, text_after(start, dialect->data_offset), dialect->data_line);
    survey_data(dialect, cursor);
    return true;
}

bool dialect_sniff(Dialect *dialect, Text start, bool is_final, Problem *problem)
{
    *dialect = (Dialect){0};
    Cursor cursor = {.is_final = is_final};
    bool is_sniffed = sniff(dialect, &cursor, start, problem);
    record_free(&cursor.record);
    return is_sniffed;
}

void dialect_free(Dialect *dialect)
{
    for (size_t k = 0; k < dialect->column_count; k++) {
        free(dialect->columns[k].name);
        free(dialect->columns[k].unit);
    }
    free(dialect->columns);
}
