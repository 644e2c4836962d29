#include "header.h"

#include <ctype.h>
#include <math.h>

#include "adapters/recording/name_hints.h"

/* Whether the cell ends what stands before the names, as in "* t x", "Columns: t x" or "vars = t
 * x". */
static bool is_mark(Text cell)
{
    for (size_t k = 0; k < cell.size; k++) {
        if (isalnum((unsigned char)cell.data[k]) || (unsigned char)cell.data[k] >= 0x80)
            return cell.data[cell.size - 1] == ':' || cell.data[cell.size - 1] == '=';
    }
    return true;
}

static bool drop_mark(CsvRecord *record, size_t surplus)
{
    Text last = record->cells[surplus - 1];
    if (surplus > 2 || !is_mark(last) || (last.size == 0 && !record->is_comment))
        return false;
    record->count -= surplus;
    memmove(record->cells, record->cells + surplus, record->count * sizeof *record->cells);
    return true;
}

static bool continues_name(Text before, Text word)
{
    return word.data == before.data + before.size + 1 && word.data[-1] == ' ';
}

static bool join_words(CsvRecord *record, size_t surplus)
{
    size_t joints = 0, count = 1;
    for (size_t k = 1; k < record->count; k++)
        joints += continues_name(record->cells[k - 1], record->cells[k]);
    if (joints != surplus)
        return false;
    for (size_t k = 1; k < record->count; k++) {
        Text *name = &record->cells[count - 1];
        if (continues_name(*name, record->cells[k]))
            name->size += 1 + record->cells[k].size;
        else
            record->cells[count++] = record->cells[k];
    }
    record->count = count;
    return true;
}

bool header_fit(CsvRecord *record, RowShape shape, char delimiter)
{
    size_t names = record_width(record);
    if (names <= shape.cells)
        return names >= (record->is_comment ? shape.filled : shape.width);
    return record_count_data(record, 1) == 0 &&
           (drop_mark(record, names - shape.cells) ||
            (delimiter == ' ' && shape.cells > 1 && join_words(record, names - shape.cells)));
}

bool header_names_time(const CsvRecord *record, size_t cells)
{
    bool is_named = false;
    for (size_t k = 0; !is_named && k < record->count && k < cells; k++) {
        Excerpt name = text_excerpt(record->cells[k]);
        is_named =
            (name_time_hint(name.text, NULL) == TIME_HINT_CLEAR || strcmp(name.text, "t") == 0) &&
            !time_unit_read(record->cells[k], &(TimeUnit){0}) && !strchr(name.text, '=');
    }
    return is_named;
}

bool header_is_remark(const CsvRecord *record, char delimiter)
{
    bool names_time = header_names_time(record, record->count), is_remark = false;
    for (size_t k = 0; k < record_width(record); k++) {
        Text cell = record->cells[k];
        bool is_setting =
            memmem(cell.data, cell.size, ": ", 2) ||
            (delimiter == ' ' && cell.size > 0 && is_mark(cell) && !text_equals(cell, "-"));
        is_remark |= is_setting || (k > 0 && cell.size == 0) ||
                     text_is_one_of(cell, "the|of|by|is|are|was|and|from|with|for|this");
        is_remark |=
            !names_time &&
            (cell_holds_data(cell) || memchr(cell.data, '=', cell.size) ||
             name_has_word(cell,
                           "the|by|this|generated|created|exported|recorded|file|results|version"));
    }
    return is_remark;
}

static bool counts_from_zero(const CsvRecord *record)
{
    size_t has_index = record->count > 1 && record->cells[0].size == 0;
    for (size_t k = has_index; k < record->count; k++) {
        if (!text_equals(record->cells[k], number_text((double)(k - has_index)).text))
            return false;
    }
    return record->count > 1;
}

/* A program that writes 1.0 or 0.50 would not have written a bare 0 or 1 in the same column. */
static bool has_padded_number(const CsvRecord *record)
{
    for (size_t k = 0; k < record->count; k++) {
        Text cell = record->cells[k];
        if (cell_fraction_size(cell) > 1 && cell.data[cell.size - 1] == '0')
            return true;
    }
    return false;
}

Numbered header_is_numbered(RecordScanner *scanner, FilePosition first)
{
    const CsvRecord *record = &scanner->record;
    scanner_go_to(scanner, first);
    if (!scanner_advance(scanner) || !counts_from_zero(record))
        return NUMBERED_NO;
    bool has_index = record->cells[0].size == 0, is_padded = false;
    size_t count = record->count;
    double times[2] = {0};
    for (size_t row = 0; row < 2; row++) {
        if (!scanner_advance(scanner))
            return NUMBERED_NO;
        CsvCell cell = cell_read(record->cells[0], (CellNotation){0});
        if (cell.kind == CELL_TIME || (has_index && cell.kind != CELL_EMPTY))
            return NUMBERED_YES;
        times[row] = cell.value;
        is_padded |= has_padded_number(record);
    }
    /* As data, the row would be at time 0. */
    bool leads_on = times[0] > 0 && times[0] <= 10 * (times[1] - times[0]);
    if (!has_index && (is_padded || !leads_on))
        return is_padded ? NUMBERED_YES : NUMBERED_LIKELY;
    return count > 2 && !has_index ? NUMBERED_MAYBE : NUMBERED_NO;
}

/* A file may omit the empty cells of a last column that is there for remarks. */
static bool is_left_over(const CsvColumn *column)
{
    return column->name[0] != '\0' && column_filled(column) == 0 && !column->is_setting &&
           !name_suggests_remark(column->name) &&
           !name_has_word(text_of(column->name), "event|events|marker|label");
}

bool header_check(const CsvDialect *dialect, const TextLayout *layout, Contents *contents,
                  Problem *problem)
{
    if (dialect->numbered == NUMBERED_MAYBE)
        contents_warn(contents,
                      "line %zu is read as data, though it may number the columns; give "
                      "--header-row %zu if it does",
                      dialect->data_line, dialect->data_line);
    if (dialect->numbered == NUMBERED_LIKELY)
        contents_warn(
            contents,
            "line %zu is taken to number the columns; give --header-row none if it is data",
            dialect->header_line);
    size_t left_over = dialect->max_cells;
    while (left_over < dialect->column_count && !is_left_over(&dialect->columns[left_over]))
        left_over++;
    bool has_spaces = dialect->delimiter == ' ';
    if (left_over >= dialect->column_count || dialect->rows == 0 ||
        (layout->header_row != 0 && !has_spaces))
        return true;
    Problem count;
    problem_set(&count, "the header has %zu names, and the rows have %zu cells",
                dialect->column_count, dialect->max_cells);
    bool is_time_shifted = name_time_hint(dialect->columns[0].name, NULL) == TIME_HINT_NONE &&
                           name_time_hint(dialect->columns[1].name, NULL) >= TIME_HINT_LETTER;
    if (has_spaces || is_time_shifted)
        return FAIL(problem, "%s:%zu: %s; %s, or give --header-row none if that line is no header",
                    contents->file, dialect->header_line, count.text,
                    has_spaces ? "put quotes round a name that has spaces"
                               : "give --header-row if the last columns are empty");
    contents_warn(contents,
                  "in line %zu, %s, so \"%s\" is taken to be empty; check that the other names "
                  "fit, and give --header-row %zu if they do",
                  dialect->header_line, count.text, dialect->columns[left_over].name,
                  dialect->header_line);
    return true;
}
