#include "column_survey.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/recording/naming.h"
#include "date_order.h"
#include "records.h"
#include "row_shape.h"

enum { MAX_WORDS = 100, CELLS_TO_TELL = 32, BLANKS_IN_SENTENCE = 2, DIGITS_IN_SERIAL = 3 };

static size_t count_where(Text text, bool (*holds)(char))
{
    size_t count = 0;
    for (size_t k = 0; k < text.size; k++)
        count += holds(text.data[k]);
    return count;
}

static bool is_blank(char character)
{
    return character == ' ' || is_line_end(character);
}

static void note_value(Column *column, double value)
{
    if (isnan(value))
        return;
    if (isnan(column->first))
        column->first = column->last = column->least = column->most = value;
    column->rises += value > column->last;
    column->falls += value < column->last;
    column->steps_of_one += value == column->last + 1;
    column->has_fraction |= value != floor(value);
    column->least = fmin(column->least, value);
    column->most = fmax(column->most, value);
    column->sum += value;
    column->last = value;
}

/* Where prefixes vary, as in 980 mV and 1.02 V, the column's unit has none. */
static void note_unit(Column *column, Text unit)
{
    column->has_odd_unit |= !unit_is_known(unit);
    if (!column->cell_unit)
        column->cell_unit = text_copy(unit);
    Text known = text_of(column->cell_unit), bare = unit_without_prefix(known);
    if (text_equals(unit, column->cell_unit))
        return;
    Text own_bare = unit_without_prefix(unit);
    bool has_prefix = own_bare.data && text_equals(own_bare, column->cell_unit);
    if (!has_prefix && !column->is_prefixed && bare.data && unit_convert(&(double){0}, unit, known))
        memmove(column->cell_unit, bare.data, bare.size + 1);
    else
        column->units_differ |= !has_prefix;
    column->is_prefixed = true;
}

static void note_word(Column *column, Text text)
{
    if (column->words.count < MAX_WORDS)
        names_add(&column->words, text_of(text_excerpt(text).text));
    column->sentences += count_where(text, is_blank) >= BLANKS_IN_SENTENCE;
}

static void note_cell(Column *column, Text text, Notation notation, size_t row)
{
    Cell cell = cell_read(text, notation);
    TimeUnit unit;
    column->says_none |= cell.kind == CELL_EMPTY && text_is_one_of(text, "none");
    if (cell.kind == CELL_EMPTY)
        return;
    column->last_row = row;
    if (cell.kind == CELL_TEXT) {
        column->texts++;
        note_word(column, text);
    } else if (cell.kind == CELL_LIST) {
        column->lists++;
        column->list_size = cell.count > column->list_size ? cell.count : column->list_size;
    } else if (cell.kind == CELL_TIME) {
        column->parts = column->times++ == 0 ? cell.parts : column->parts;
        note_value(column, timestamp_seconds(cell.timestamp));
        if (cell.needs_order)
            date_evidence_add(&column->dates, text);
    } else if (cell.unit.size > 0) {
        column->quantities++;
        note_unit(column, cell.unit);
        note_word(column, text);
        note_value(column, time_unit_read(cell.unit, &unit)
                               ? timestamp_seconds(timestamp_of_number(cell.value, unit))
                               : cell.value);
    } else {
        size_t tail = cell_tail(text);
        column->least_tail =
            column->numbers++ == 0 || tail < column->least_tail ? tail : column->least_tail;
        column->spaced += count_where(text, is_blank) > 0;
        note_value(column, cell.value);
    }
}

static bool could_be_row(const Dialect *dialect, const Record *record)
{
    Text lead = record_cell(record, dialect->lead);
    return !record->is_comment &&
           (cell_holds_data(lead) || (lead.size == 0 && record_count_data(record, SIZE_MAX) > 0));
}

typedef struct {
    size_t points, commas;
    bool may_have_commas;
} Marks;

static void count_marks(Marks *marks, Text text)
{
    Cell cell = cell_read(text, (Notation){0});
    if (cell.kind == CELL_LIST) {
        marks->points += memchr(text.data, '.', text.size) != NULL;
        marks->may_have_commas |= memchr(text.data, ',', text.size) != NULL;
    }
    marks->points += cell.mark == '.';
    marks->commas += cell.mark == ',';
    marks->may_have_commas |= cell.kind == CELL_AMBIGUOUS && memchr(text.data, ',', text.size);
}

/* Returns the last line of data, so that a footer is not taken for any. */
static size_t find_mark(Dialect *dialect, RecordScanner *scanner)
{
    Marks marks = {0};
    size_t last_line = 0;
    while (scanner_advance(scanner)) {
        const Record *record = &scanner->record;
        if (!could_be_row(dialect, record))
            continue;
        last_line = scanner->line;
        for (size_t k = 0; k < record->count && k < dialect->column_count; k++)
            count_marks(&marks, record->cells[k]);
    }
    /* Semicolons are used where the comma is taken. */
    bool has_commas = marks.commas > marks.points ||
                      (marks.points == 0 && marks.may_have_commas && dialect->delimiter == ';');
    if (!dialect->notation.is_mark_certain)
        dialect->notation.mark = has_commas ? ',' : '.';
    return last_line > 0 ? last_line : SIZE_MAX;
}

static void survey_start(Dialect *dialect, RecordScanner *scanner, size_t last_line)
{
    /* One short row may be damage, and two are a habit. */
    size_t shortest[2] = {dialect->column_count, dialect->column_count};
    const Record *record = &scanner->record;
    while (scanner_advance(scanner) && scanner->line <= last_line) {
        bool is_header = dialect->header && text_equals(record->whole, dialect->header);
        /* The last line may be cut off in the middle of a cell. */
        bool is_unended = record->whole.size == scanner->here.size;
        if (record->is_comment || is_header)
            continue;
        dialect->rows++;
        size_t cells = record->count - (is_unended && dialect->rows > CELLS_TO_TELL / 4);
        for (size_t k = 0; k < cells && k < dialect->column_count; k++)
            note_cell(&dialect->columns[k], record->cells[k], dialect->notation, dialect->rows);
        size_t count = is_unended ? SIZE_MAX : record->count;
        shortest[1] = count < shortest[0] ? shortest[0] : count < shortest[1] ? count : shortest[1];
        shortest[0] = count < shortest[0] ? count : shortest[0];
    }
    dialect->least_cells = shortest[1];
    while (dialect->least_cells > 1 &&
           column_filled(&dialect->columns[dialect->least_cells - 1]) + 1 < dialect->rows)
        dialect->least_cells--;
}

/* Different words in the first rows only, and beside each its value and perhaps its unit. */
static void find_settings(Dialect *dialect)
{
    for (Column *key = dialect->columns, *end = key + dialect->column_count; key + 1 < end; key++) {
        bool is_key = key->texts > 1 && key->texts == column_filled(key) &&
                      key->words.count == key->texts && key->last_row < dialect->rows &&
                      key->last_row <= 2 * key->texts && key[1].last_row <= key->last_row;
        for (Column *column = key; is_key && column < end && column < key + 3; column++)
            column->is_setting |= column->last_row <= key->last_row;
    }
    for (Column *column = dialect->columns; column < dialect->columns + dialect->column_count;
         column++)
        column->is_setting |=
            column_filled(column) == 0 &&
            ((column->unit && cell_holds_data(text_of(column->unit))) || strchr(column->name, '='));
}

/* Among plain numbers, the m of 980m is a prefix, as circuit simulators write it. */
static void find_bare_prefixes(Dialect *dialect)
{
    for (Column *column = dialect->columns; column < dialect->columns + dialect->column_count;
         column++) {
        Text bare = column->cell_unit ? unit_without_prefix(text_of(column->cell_unit)) : (Text){0};
        if (bare.data && bare.size == 0 && column->numbers > 1)
            column->cell_unit[0] = '\0';
    }
}

bool column_looks_like_serial(const Column *column)
{
    return column->texts > 0 && column->words.count == 1 && !name_says_state(column->name) &&
           count_where(text_of(column->words.items[0]), is_digit) >= DIGITS_IN_SERIAL;
}

/* Whether the rest of the file could change what the column is taken for. */
static bool is_in_doubt(const Dialect *dialect, size_t place, bool began_empty)
{
    const Column *column = &dialect->columns[place];
    if (!date_evidence_is_final(&column->dates))
        return true;
    if (column->is_setting || name_says_remark(column->name) ||
        name_says_identity(column->name, column->texts > 0))
        return false;
    if (began_empty)
        return column->name[0] != '\0' && column_filled(column) < CELLS_TO_TELL;
    return column_looks_like_serial(column) ||
           (place == 0 && column->numbers > 0 && column_is_constant(column));
}

typedef struct {
    size_t place;
    bool began_empty;
} Doubted;

static void settle_doubts(Dialect *dialect, Records *records, Doubted *doubted, size_t count)
{
    Problem ignored; /* whoever reads the rows will meet it too */
    for (size_t row = 1; count > 0 && records_next(records, &ignored) == READ_ROW; row++) {
        bool is_new = row > dialect->rows && could_be_row(dialect, &records->record);
        for (size_t k = is_new ? count : 0; k-- > 0;) {
            Text cell = record_cell(&records->record, doubted[k].place);
            note_cell(&dialect->columns[doubted[k].place], cell, dialect->notation, row);
            if (row % CELLS_TO_TELL == 0 && cell.size > 0 &&
                !is_in_doubt(dialect, doubted[k].place, doubted[k].began_empty))
                doubted[k] = doubted[--count];
        }
    }
}

static void survey_rest(Dialect *dialect, const char *path)
{
    Doubted *doubted = allocate(dialect->column_count, sizeof *doubted);
    size_t count = 0;
    for (size_t k = 0; k < dialect->column_count; k++) {
        doubted[count] = (Doubted){k, column_filled(&dialect->columns[k]) == 0};
        count += is_in_doubt(dialect, k, doubted[count].began_empty);
    }
    Problem ignored;
    Records records = {0};
    Input *again = count > 0 ? input_open(path, &ignored) : NULL;
    if (again && input_decode(again, &ignored) && records_start(&records, again, dialect, &ignored))
        settle_doubts(dialect, &records, doubted, count);
    records_free(&records);
    input_close(again);
    free(doubted);
}

void dialect_survey(Dialect *dialect, Input *input)
{
    const Buffer *text = input_text(input);
    FilePosition data = {text_after((Text){text->data, text->size}, dialect->data_offset),
                         dialect->data_line};
    RecordScanner scanner = {input_is_at_end(input), .delimiter = dialect->delimiter};
    for (size_t k = 0; k < dialect->column_count; k++)
        dialect->columns[k].first = NAN;
    scanner_go_to(&scanner, data);
    size_t last_line = find_mark(dialect, &scanner);
    scanner_go_to(&scanner, data);
    survey_start(dialect, &scanner, last_line);
    record_free(&scanner.record);
    find_settings(dialect);
    find_bare_prefixes(dialect);
    if (!input_is_at_end(input) && input_can_be_reopened(input))
        survey_rest(dialect, input_name(input));
}
