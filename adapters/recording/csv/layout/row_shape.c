#include "row_shape.h"

#include "adapters/base/memory.h"
#include "adapters/recording/csv/text/cell.h"
#include "adapters/recording/units.h"

enum { RECORDS_FOR_DELIMITER = 400, BYTES_FOR_DELIMITER = 20000, MAX_FIRST_DATA = 64 };

bool cell_holds_data(Text cell)
{
    CsvCell read = cell_read(cell, (CellNotation){0});
    return read.kind != CELL_EMPTY && read.kind != CELL_TEXT &&
           (read.unit.size == 0 || unit_is_known(read.unit));
}

size_t record_count_data(const CsvRecord *record, size_t cells)
{
    size_t count = 0;
    for (size_t k = 0; !record->is_comment && k < record->count && k < cells; k++)
        count += cell_holds_data(record->cells[k]);
    return count;
}

typedef struct {
    char delimiter;
    size_t numbers;  /* the number of cells with data in the rows tried, not counting lists */
    bool has_header; /* some row of text has as many cells as the row of data below it */
} DelimiterScore;

/* A date counts once for each of its words, or splitting it at its spaces would seem better. */
static size_t count_scalars(const CsvRecord *record)
{
    size_t count = 0;
    for (size_t k = 0; k < record->count; k++) {
        Text cell = record->cells[k];
        CellKind kind = cell_read(cell, (CellNotation){0}).kind;
        count += cell_holds_data(cell) && kind != CELL_LIST;
        for (size_t at = 0; kind == CELL_TIME && at < cell.size; at++)
            count += cell.data[at] == ' ';
    }
    return count;
}

static DelimiterScore try_delimiter(RecordScanner *scanner, FilePosition start)
{
    DelimiterScore score = {.delimiter = scanner->delimiter};
    const CsvRecord *record = &scanner->record;
    scanner_go_to(scanner, start);
    for (size_t records = 0, bytes = 0, cells_above = 0; records < RECORDS_FOR_DELIMITER &&
                                                         bytes < BYTES_FOR_DELIMITER &&
                                                         scanner_advance(scanner);) {
        size_t data = record->count > 1 ? record_count_data(record, SIZE_MAX) : 0;
        score.has_header |= record->count == cells_above && data > 1;
        bool is_cut_at_tabs =
            scanner->delimiter == ' ' && memchr(record->whole.data, '\t', record->whole.size);
        cells_above = data == 0 && !is_cut_at_tabs ? record->count : 0;
        if (data > 0) {
            score.numbers += count_scalars(record);
            records++;
            bytes += record->whole.size;
        }
    }
    return score;
}

/* Chooses the delimiter that yields the most numbers. The comma is tried late, since it may be a
 * decimal mark. Splitting a list also yields numbers, but no names for them, so a delimiter that
 * yields a header is preferred. */
char delimiter_find(RecordScanner *scanner, FilePosition start)
{
    DelimiterScore best = {.delimiter = ','}, best_with_header = {0};
    for (const char *delimiter = "\t;|, "; *delimiter != '\0'; delimiter++) {
        if (start.text.size == 0 || !memchr(start.text.data, *delimiter, start.text.size))
            continue;
        scanner->delimiter = *delimiter;
        DelimiterScore score = try_delimiter(scanner, start);
        if (scanner->result == RECORD_TOO_WIDE && *delimiter != ' ')
            return *delimiter;
        /* The rows may be separated by tabs while the names are separated by spaces. */
        if (*delimiter == ' ' && best.delimiter == '\t' && !best.has_header && score.has_header &&
            score.numbers == best.numbers)
            return *delimiter;
        /* Split at spaces, any title has enough words to pass for a header. */
        score.has_header &= *delimiter != ' ';
        if (score.numbers > best.numbers)
            best = score;
        if (score.has_header && score.numbers > best_with_header.numbers)
            best_with_header = score;
    }
    return (best_with_header.has_header ? best_with_header : best).delimiter;
}

static RowShape shape_of(const CsvRecord *record, size_t numbers)
{
    RowShape shape = {
        numbers, 0, record->count, record->count, record_width(record), record->cells[0].size == 0};
    while (!cell_holds_data(record->cells[shape.first_data]))
        shape.first_data++;
    while (!cell_holds_data(record->cells[shape.width - 1]))
        shape.width--;
    return shape;
}

/* Each row votes for the column in which its numbers start. A row of settings has a word in front,
 * few numbers, and often the names below it. Each of these signs reduces its vote. */
RowShape row_shape_find(RecordScanner *scanner, FilePosition start)
{
    static const double DISCOUNT = 4;
    RowShape fullest[MAX_FIRST_DATA] = {0};
    double votes[MAX_FIRST_DATA] = {0};
    const CsvRecord *record = &scanner->record;
    for (scanner_go_to(scanner, start); scanner_advance(scanner);) {
        size_t numbers = record_count_data(record, SIZE_MAX);
        if (numbers == 0) {
            for (size_t k = 1;
                 !record->is_comment && record_filled(record) > 1 && k < MAX_FIRST_DATA; k++)
                votes[k] /= DISCOUNT;
            continue;
        }
        RowShape shape = shape_of(record, numbers);
        size_t k = shape.first_data < MAX_FIRST_DATA ? shape.first_data : MAX_FIRST_DATA - 1;
        votes[k] += (double)(numbers * numbers) * (k == 0 && shape.cells > 1 ? DISCOUNT : 1);
        fullest[k] = numbers >= fullest[k].numbers ? shape : fullest[k];
    }
    size_t best = 0;
    for (size_t k = 1; k < MAX_FIRST_DATA; k++)
        best = votes[k] > votes[best] ? k : best;
    return fullest[best];
}

FieldEnds field_ends_find(RecordScanner *scanner, FilePosition start, RowShape shape)
{
    FieldEnds fields = {0};
    const CsvRecord *record = &scanner->record;
    size_t rows = 0;
    bool do_agree = scanner->delimiter == ' ';
    for (scanner_go_to(scanner, start); do_agree && scanner_advance(scanner);) {
        if (record->count != shape.cells || !row_shape_fits(shape, record))
            continue;
        if (rows++ == 0)
            fields.ends = allocate(shape.cells, sizeof *fields.ends);
        for (size_t k = 0; k < shape.cells; k++) {
            size_t end =
                (size_t)(record->cells[k].data + record->cells[k].size - record->whole.data);
            do_agree &= rows == 1 || fields.ends[k] == end;
            fields.ends[k] = end;
        }
    }
    fields.count = do_agree && rows > 1 ? shape.cells : 0;
    return fields;
}

bool row_shape_fits(RowShape shape, const CsvRecord *record)
{
    if (record->is_comment || record->count <= shape.first_data ||
        (record->count == 1 && shape.cells > 1))
        return false;
    size_t numbers = record_count_data(record, SIZE_MAX);
    return cell_holds_data(record->cells[shape.first_data])
               ? record->count >= shape.width || numbers == record->count
               : numbers > 0 && numbers == record_filled(record);
}
