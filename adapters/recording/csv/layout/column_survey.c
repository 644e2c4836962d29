#include "column_survey.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/recording/csv/text/date_order.h"
#include "adapters/recording/csv/text/record_stream.h"
#include "adapters/recording/name_hints.h"
#include "row_shape.h"

enum { MIN_CELLS_TO_JUDGE = 32 };

static bool could_be_row(const CsvDialect *dialect, const CsvRecord *record)
{
    Text leading = record_cell(record, dialect->first_data);
    return !record->is_comment && (cell_holds_data(leading) ||
                                   (leading.size == 0 && record_count_data(record, SIZE_MAX) > 0));
}

typedef struct {
    size_t points, commas;
    bool may_have_commas;
} DecimalMarkCounts;

static void count_marks(DecimalMarkCounts *marks, Text text)
{
    CsvCell cell = cell_read(text, (CellNotation){0});
    if (cell.kind == CELL_LIST) {
        marks->points += memchr(text.data, '.', text.size) != NULL;
        marks->may_have_commas |= memchr(text.data, ',', text.size) != NULL;
    }
    marks->points += cell.mark == '.';
    marks->commas += cell.mark == ',';
    marks->may_have_commas |= cell.kind == CELL_AMBIGUOUS && memchr(text.data, ',', text.size);
}

/* Also returns the last line of data, so that the survey can stop before a footer. */
static size_t find_decimal_mark(CsvDialect *dialect, RecordScanner *scanner)
{
    DecimalMarkCounts marks = {0};
    size_t last_line = 0;
    while (scanner_advance(scanner)) {
        const CsvRecord *record = &scanner->record;
        if (!could_be_row(dialect, record))
            continue;
        last_line = scanner->line;
        for (size_t k = 0; k < record->count && k < dialect->column_count; k++)
            count_marks(&marks, record->cells[k]);
    }
    /* Semicolons between cells suggest that the comma is in use as the decimal mark. */
    bool has_commas = marks.commas > marks.points ||
                      (marks.points == 0 && marks.may_have_commas && dialect->delimiter == ';');
    if (!dialect->notation.is_mark_certain)
        dialect->notation.mark = has_commas ? ',' : '.';
    return last_line > 0 ? last_line : SIZE_MAX;
}

static void survey_start(CsvDialect *dialect, RecordScanner *scanner, size_t last_line)
{
    /* The two smallest cell counts. One short row may be damage, but two show that the file omits
     * empty cells. */
    size_t shortest[2] = {dialect->column_count, dialect->column_count};
    const CsvRecord *record = &scanner->record;
    while (scanner_advance(scanner) && scanner->line <= last_line) {
        bool is_header = dialect->header && text_equals(record->whole, dialect->header);
        /* The last line may be cut off in the middle of a cell. */
        bool lacks_line_end = record->whole.size == scanner->here.size;
        if (record->is_comment || is_header)
            continue;
        dialect->rows++;
        dialect->max_cells =
            record->count > dialect->max_cells ? record->count : dialect->max_cells;
        size_t cells = record->count - (lacks_line_end && dialect->rows > MIN_CELLS_TO_JUDGE / 4);
        for (size_t k = 0; k < cells && k < dialect->column_count; k++)
            column_note_cell(&dialect->columns[k], record->cells[k], dialect->notation,
                             dialect->rows);
        size_t count = lacks_line_end ? SIZE_MAX : record->count;
        shortest[1] = count < shortest[0] ? shortest[0] : count < shortest[1] ? count : shortest[1];
        shortest[0] = count < shortest[0] ? count : shortest[0];
    }
    dialect->min_cells = shortest[1];
    while (dialect->min_cells > 1 &&
           column_filled(&dialect->columns[dialect->min_cells - 1]) + 1 < dialect->rows)
        dialect->min_cells--;
}

/* Marks the columns that hold settings beside the data. Such a block has distinct keys in its first
 * rows only, followed by a column of values and perhaps one of units. An empty column is a setting
 * too if its header holds the value. */
static void find_settings(CsvDialect *dialect)
{
    for (CsvColumn *key = dialect->columns, *end = key + dialect->column_count; key + 1 < end;
         key++) {
        bool is_key = key->texts > 1 && key->texts == column_filled(key) &&
                      key->words.count == key->texts && key->last_row < dialect->rows &&
                      key->last_row <= 2 * key->texts && key[1].last_row <= key->last_row;
        for (CsvColumn *column = key; is_key && column < end && column < key + 3; column++)
            column->is_setting |= column->last_row <= key->last_row;
    }
    for (CsvColumn *column = dialect->columns; column < dialect->columns + dialect->column_count;
         column++)
        column->is_setting |=
            column_filled(column) == 0 &&
            ((column->unit && cell_holds_data(text_of(column->unit))) || strchr(column->name, '='));
}

/* Among plain numbers, the m of 980m is a prefix, as circuit simulators write it. */
static void find_bare_prefixes(CsvDialect *dialect)
{
    for (CsvColumn *column = dialect->columns; column < dialect->columns + dialect->column_count;
         column++) {
        Text bare = column->cell_unit ? unit_without_prefix(text_of(column->cell_unit)) : (Text){0};
        if (bare.data && bare.size == 0 && column->numbers > 1)
            column->cell_unit[0] = '\0';
    }
}

/* Zeros in front suggest a code, whose letters may appear only later. */
static bool awaits_hex(const CsvColumn *column)
{
    return column_may_be_hex(column) && !column_holds_hex(column) &&
           name_suggests_code(column->name) && column->min < pow(10, (double)column->min_size - 1);
}

/* Whether the rest of the file could change how the column is classified. */
static bool is_undecided(const CsvDialect *dialect, size_t index, bool began_empty)
{
    const CsvColumn *column = &dialect->columns[index];
    if (!date_evidence_is_final(&column->dates))
        return true;
    if (column->is_setting || name_suggests_remark(column->name) ||
        name_suggests_identity(column->name, column->texts > 0))
        return false;
    if (began_empty)
        return column->name[0] != '\0' &&
               column_filled(column) < column->placeholders + MIN_CELLS_TO_JUDGE;
    return column_looks_like_serial(column) || awaits_hex(column) ||
           (index == 0 && column->numbers > 0 && column_is_constant(column));
}

typedef struct {
    size_t index;
    bool began_empty;
} UndecidedColumn;

static void read_until_decided(CsvDialect *dialect, RecordStream *stream,
                               UndecidedColumn *undecided, size_t count)
{
    Problem ignored; /* reading the rows will report the same error */
    for (size_t row = 1; count > 0 && record_stream_next(stream, &ignored) == READ_ROW; row++) {
        bool is_new = row > dialect->rows && could_be_row(dialect, &stream->record);
        for (size_t k = is_new ? count : 0; k-- > 0;) {
            Text cell = record_cell(&stream->record, undecided[k].index);
            column_note_cell(&dialect->columns[undecided[k].index], cell, dialect->notation, row);
            if (row % MIN_CELLS_TO_JUDGE == 0 && cell.size > 0 &&
                !is_undecided(dialect, undecided[k].index, undecided[k].began_empty))
                undecided[k] = undecided[--count];
        }
    }
}

static void survey_rest(CsvDialect *dialect, FileInput *input)
{
    UndecidedColumn *undecided = allocate(dialect->column_count, sizeof *undecided);
    size_t count = 0;
    for (size_t k = 0; k < dialect->column_count; k++) {
        undecided[count] = (UndecidedColumn){k, column_has_no_value(&dialect->columns[k])};
        count += is_undecided(dialect, k, undecided[count].began_empty);
    }
    Problem ignored;
    RecordStream stream = {0};
    if (count > 0 && record_stream_start_pass(&stream, input, dialect, &ignored))
        read_until_decided(dialect, &stream, undecided, count);
    record_stream_free(&stream);
    free(undecided);
}

void dialect_survey(CsvDialect *dialect, FileInput *input)
{
    const Buffer *text = file_input_buffer(input);
    FilePosition data = {text_after((Text){text->data, text->size}, dialect->data_offset),
                         dialect->data_line};
    RecordScanner scanner = {file_input_is_at_end(input), .delimiter = dialect->delimiter,
                             .record.fields = dialect->fields};
    scanner_go_to(&scanner, data);
    size_t last_line = find_decimal_mark(dialect, &scanner);
    scanner_go_to(&scanner, data);
    survey_start(dialect, &scanner, last_line);
    record_free(&scanner.record);
    find_settings(dialect);
    find_bare_prefixes(dialect);
    if (!file_input_is_at_end(input) && file_input_can_be_reopened(input))
        survey_rest(dialect, input);
}
