#include "dialect_detect.h"

#include "adapters/base/memory.h"
#include "adapters/recording/name_hints.h"
#include "adapters/recording/text_encoding.h"
#include "header.h"

/* The rows above the data. A position's text is null until such a row is found. */
typedef struct {
    const TextLayout *layout;
    RowShape shape;
    FilePosition names, units;
    FilePosition comment, comment_units; /* the last comments that could be such rows */
    bool comment_has_time_name;
    FilePosition labels; /* a row of units whose first cell is a label such as "Unit" */
    /* About the row of names; false if it is narrower than the data. */
    bool is_all_text, has_time_name;
    bool do_names_fit;
    size_t name_count, units_in_names;
    FilePosition damaged; /* the first row below the names that looks like damaged data */
} Preamble;

static char *cell_copy(const CsvRecord *record, size_t column)
{
    char *copy = text_copy_as_utf8(record_cell(record, column)), *kept = copy;
    for (const char *at = copy; *at != '\0'; at++) {
        at += (at[0] == '"' && at[1] == '"') || (at[0] == '\r' && at[1] == '\n');
        *kept++ = *(is_line_end(*at) || *at == '\t' ? " " : at);
    }
    *kept = '\0';
    text_make_printable(copy);
    return copy;
}

static size_t count_units(const CsvRecord *record, size_t cells)
{
    size_t known = 0;
    for (size_t k = 0; k < cells; k++)
        known += unit_is_known(record_cell(record, k));
    return known;
}

static bool looks_like_units(const CsvRecord *record, const Preamble *preamble)
{
    RowShape shape = preamble->shape;
    Text leading = record_cell(record, shape.first_data);
    if (text_is_one_of(leading, "|-|\xB5s|utc|hh:mm:ss|unit|units") ||
        opens_bracket(leading.data[0]) ||
        (!is_digit(leading.data[0]) && time_unit_read(leading, &(TimeUnit){0})))
        return true;
    size_t known = count_units(record, shape.width);
    if (header_names_time(record, shape.width))
        return preamble->has_time_name && !preamble->units.text.data &&
               record->count == preamble->name_count && known > preamble->units_in_names;
    return preamble->is_all_text && 2 * known >= shape.width;
}

static bool is_labelled_units(const CsvRecord *record)
{
    return name_has_word(record->cells[0], "unit|units") &&
           !name_has_word(record->cells[0], "x|horizontal|time");
}

static bool is_damaged_data(const CsvRecord *record, const Preamble *preamble)
{
    RowShape shape = preamble->shape;
    size_t numbers = record_count_data(record, shape.width);
    /* Numbers of fixed width may touch in a way that cannot be cut. */
    if (preamble->has_time_name && numbers == 0 &&
        strspn(record->whole.data, "0123456789.+-eE ") >= record->whole.size &&
        memchr(record->whole.data, '.', record->whole.size))
        return true;
    if (!preamble->is_all_text || numbers == 0 || header_names_time(record, shape.width))
        return false;
    if (cell_holds_data(record_cell(record, shape.first_data)))
        return numbers > 1 && !shape.starts_empty;
    return record->count >= shape.width && numbers + 1 >= shape.numbers && !shape.starts_empty;
}

static void take_names(Preamble *preamble, const RecordScanner *scanner, bool fits)
{
    const CsvRecord *record = &scanner->record;
    size_t width = preamble->shape.width;
    preamble->names = scanner_position(scanner);
    preamble->units = preamble->damaged = (FilePosition){0};
    preamble->do_names_fit = fits;
    preamble->name_count = record->count;
    preamble->units_in_names = count_units(record, width);
    preamble->is_all_text = record->count >= width && record_count_data(record, width) == 0;
    preamble->has_time_name = preamble->is_all_text && header_names_time(record, width);
}

static void note_comment(Preamble *preamble, const RecordScanner *scanner)
{
    const CsvRecord *record = &scanner->record;
    size_t width = preamble->shape.width;
    bool has_time_name = header_names_time(record, width),
         follows_time_name = preamble->comment_has_time_name || preamble->has_time_name;
    if (follows_time_name && !has_time_name && 2 * count_units(record, width) >= width) {
        preamble->comment_units = scanner_position(scanner);
    } else if (!header_is_remark(record, scanner->delimiter) &&
               (has_time_name || !preamble->comment_has_time_name)) {
        preamble->comment = scanner_position(scanner);
        preamble->comment_units = (FilePosition){0};
        preamble->comment_has_time_name = has_time_name;
    }
}

/* A row with one word is a title, unless it names the only column, or the only one beside an
 * index. */
static bool is_title(const CsvRecord *record, RowShape shape)
{
    bool names_one =
        shape.cells == 1 || (shape.cells == 2 && record->cells[0].size == 0 && !shape.starts_empty);
    return record_filled(record) < (names_one ? 1 : 2);
}

/* Classifies one row above the data. The names are the last row of words, unless an earlier row
 * names the time and the later one does not. */
static void note_preamble(Preamble *preamble, RecordScanner *scanner)
{
    const CsvRecord *record = &scanner->record;
    RowShape shape = preamble->shape;
    bool fits = header_fit(&scanner->record, shape, scanner->delimiter);
    FilePosition here = scanner_position(scanner);
    bool are_names_given = preamble->layout->header_row != 0;
    /* A row of words shows that what looked like damaged data above it was a setting. */
    bool follows_setting = preamble->damaged.text.data && !preamble->has_time_name &&
                           record_filled(record) >= shape.width &&
                           record_count_data(record, shape.width) == 0;
    if (record->is_comment) {
        if (fits)
            note_comment(preamble, scanner);
    } else if (is_damaged_data(record, preamble)) {
        preamble->damaged = preamble->damaged.text.data ? preamble->damaged : here;
    } else if (!follows_setting && preamble->name_count >= shape.width &&
               preamble->names.text.data && !preamble->units.text.data &&
               looks_like_units(record, preamble)) {
        preamble->units = here;
    } else if (is_labelled_units(record) && record_filled(record) > 1 &&
               !header_names_time(record, shape.width)) {
        preamble->labels = here;
    } else if (is_title(record, shape)) {
        preamble->has_time_name = false;
    } else if (are_names_given ||
               (preamble->has_time_name && !header_names_time(record, shape.width))) {
        preamble->units = preamble->units.text.data ? preamble->units : here;
    } else if (follows_setting || !preamble->units.text.data ||
               !looks_like_units(record, preamble)) {
        take_names(preamble, scanner, fits);
    }
}

/* A comment holds the names only if no other row does so as well. */
static void choose_names(Preamble *preamble)
{
    bool are_units = preamble->comment_has_time_name &&
                     preamble->names.line > preamble->comment.line &&
                     2 * preamble->units_in_names > preamble->shape.width;
    bool is_better =
        !preamble->do_names_fit || are_units ||
        (preamble->comment_has_time_name && preamble->comment.line > preamble->names.line);
    if (preamble->comment.text.data && !preamble->has_time_name && is_better &&
        preamble->layout->header_row == 0) {
        preamble->units = are_units ? preamble->names : (FilePosition){0};
        preamble->names = preamble->comment;
    }
    if (!preamble->units.text.data && preamble->comment_units.line > preamble->names.line)
        preamble->units = preamble->comment_units;
}

/* Returns the first row of data. Its text is null if there is none. */
static FilePosition read_preamble(RecordScanner *scanner, Preamble *preamble)
{
    const CsvRecord *record = &scanner->record;
    size_t header_row = preamble->layout->header_row, data_row = preamble->layout->data_row;
    /* If rows of data start with an empty cell, a row with a word in that cell holds a setting. The
     * setting stands beside the data if there is room for it and the data follows directly.
     * Otherwise it is above the data. */
    FilePosition beside = {0};
    while (scanner_advance(scanner)) {
        if (header_row != 0 && header_row != NO_HEADER && !preamble->names.text.data) {
            take_names(preamble, scanner,
                       header_fit(&scanner->record, preamble->shape, scanner->delimiter));
        } else if (data_row != 0 && scanner->line >= data_row) {
            return scanner_position(scanner);
        } else if (data_row != 0 || !row_shape_fits(preamble->shape, record)) {
            beside = (FilePosition){0};
            note_preamble(preamble, scanner);
        } else if (preamble->shape.starts_empty && record->cells[0].size > 0) {
            bool has_room = preamble->shape.first_data > 1;
            beside = beside.text.data || !has_room ? beside : scanner_position(scanner);
        } else {
            return preamble->damaged.text.data ? preamble->damaged
                   : beside.text.data          ? beside
                                               : scanner_position(scanner);
        }
    }
    return (FilePosition){0};
}

static CsvRecord *record_at(RecordScanner *scanner, FilePosition position)
{
    scanner_go_to(scanner, position);
    scanner_advance(scanner);
    return &scanner->record;
}

static const CsvRecord *fitted_at(RecordScanner *scanner, FilePosition position, RowShape shape)
{
    header_fit(record_at(scanner, position), shape, scanner->delimiter);
    return &scanner->record;
}

/* Returns the first row of data, which follows any row that numbers the columns. */
static FilePosition take_numbered_names(CsvDialect *dialect, RecordScanner *scanner,
                                        Preamble *preamble, FilePosition data)
{
    if (preamble->layout->header_row != 0 || preamble->layout->data_row != 0 ||
        preamble->do_names_fit || preamble->has_time_name || preamble->comment.text.data ||
        (dialect->numbered = header_is_numbered(scanner, data)) < NUMBERED_LIKELY)
        return data;
    *preamble = (Preamble){preamble->layout, preamble->shape, .names = data};
    record_at(scanner, data);
    scanner_advance(scanner);
    return scanner_position(scanner);
}

static void name_columns(CsvDialect *dialect, RecordScanner *scanner, const Preamble *preamble,
                         FilePosition data)
{
    size_t width = record_at(scanner, data)->count;
    width = width > preamble->shape.width ? width : preamble->shape.width;
    const CsvRecord *record = &scanner->record;
    if (preamble->names.text.data && preamble->layout->header_row != NO_HEADER) {
        dialect->header = text_copy(fitted_at(scanner, preamble->names, preamble->shape)->whole);
        dialect->header_line = preamble->names.line;
    }
    dialect->column_count = dialect->header ? record->count : width;
    dialect->columns = allocate(dialect->column_count, sizeof *dialect->columns);
    for (size_t k = 0; k < dialect->column_count; k++)
        dialect->columns[k] =
            column_named(dialect->header ? cell_copy(record, k) : string_copy(""));

    bool has_units = preamble->units.text.data != NULL;
    if (!dialect->header || (!has_units && !preamble->labels.text.data))
        return;
    record = has_units ? fitted_at(scanner, preamble->units, preamble->shape)
                       : record_at(scanner, preamble->labels);
    for (size_t k = has_units ? 0 : 1; k < dialect->column_count; k++)
        dialect->columns[k].unit = cell_copy(record, k);
}

static bool explain_no_data(const RecordScanner *scanner, Text start, Problem *problem)
{
    if (scanner->result == RECORD_TOO_WIDE)
        return FAIL(problem, "%zu: it has more than the limit of %d columns", scanner->line,
                    CSV_MAX_COLUMNS);
    if (scanner->result == RECORD_UNFINISHED && scanner->is_final)
        return FAIL(problem, "%zu: a quote is opened and never closed", scanner->line);
    if (scanner->result == RECORD_UNFINISHED && scanner->rest.size > CSV_MAX_LINE_BYTES)
        return FAIL(problem, "%zu: the line is longer than the limit of %d bytes", scanner->line,
                    CSV_MAX_LINE_BYTES);
    if (start.size == 0)
        return FAIL(problem, " it is empty; a recording needs rows with a time and a signal");
    return FAIL(problem, " it has no row of data that skoro can find; give the layout with "
                         "--header-row, --data-row and --separator");
}

/* Counts line ends and ignores quotes, since a quote above the wanted line may never be closed. */
static FilePosition find_line(Text text, size_t line)
{
    for (size_t at = 1; at < line && text.size > 0; text = text_after(text, 1))
        at += text.data[0] == '\n' ||
              (text.data[0] == '\r' && !text_starts_with(text, text_of("\r\n")));
    return (FilePosition){text, line > 0 ? line : 1};
}

static bool detect(CsvDialect *dialect, RecordScanner *scanner, Text start,
                   const TextLayout *layout, Problem *problem)
{
    if (start.size > 0 && memchr(start.data, '\0', start.size))
        return FAIL(problem, " it is not text, MDF 4 or MAT; if it is a spreadsheet or an archive, "
                             "save it as CSV");
    size_t header_row = layout->header_row == NO_HEADER ? 0 : layout->header_row;
    FilePosition top =
        find_line(start, layout->header_row == NO_HEADER ? layout->data_row : header_row);
    FilePosition below =
        find_line(start, layout->data_row != 0 ? layout->data_row : header_row + 1);
    dialect->delimiter = layout->separator;
    if (dialect->delimiter == 0)
        dialect->delimiter = delimiter_find(scanner, header_row != 0 ? top : below);
    scanner->delimiter = dialect->delimiter;
    Preamble preamble = {layout, .shape = row_shape_find(scanner, below)};
    scanner->record.fields = dialect->fields = field_ends_find(scanner, below, preamble.shape);
    scanner_go_to(scanner, top);
    FilePosition data = read_preamble(scanner, &preamble);
    if (!data.text.data)
        return explain_no_data(scanner, start, problem);
    choose_names(&preamble);
    data = take_numbered_names(dialect, scanner, &preamble, data);
    dialect->first_data = preamble.shape.first_data;
    dialect->data_offset = (size_t)(data.text.data - start.data);
    dialect->data_line = data.line;
    name_columns(dialect, scanner, &preamble, data);
    return true;
}

bool dialect_detect(CsvDialect *dialect, Text start, bool is_final, const TextLayout *layout,
                    Problem *problem)
{
    *dialect =
        (CsvDialect){.notation = {layout->decimal, layout->decimal != 0, layout->date_order}};
    RecordScanner scanner = {.is_final = is_final, .record.is_in_preamble = true};
    bool is_detected = detect(dialect, &scanner, start, layout, problem);
    record_free(&scanner.record);
    return is_detected;
}
