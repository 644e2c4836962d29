#include "ragged.h"

enum { CELLS_TO_TELL = 8 };

static bool check_not_too_wide(const Records *records, Problem *problem)
{
    const Record *record = &records->record;
    const Dialect *dialect = records->dialect;
    size_t count = record->count;
    while (count > dialect->column_count && record->cells[count - 1].size == 0)
        count--;
    return count <= dialect->column_count ||
           FAIL_AT(records, problem, "the row has %zu cells, where the file has %zu columns; %s",
                   count, dialect->column_count,
                   dialect->delimiter == ',' ? "with decimal commas, separate cells by semicolons"
                                             : "mend or remove it");
}

static void explain_short(const Records *records, Problem *problem)
{
    size_t count = records->record.count;
    (void)FAIL_AT(records, problem,
                  "the row has %zu cell%s, where the file has %zu columns; mend or remove it",
                  count, count == 1 ? "" : "s", records->dialect->column_count);
}

/* Between blanks, nothing tells which cell is missing; unless the last columns are never filled. */
static bool is_short(const Records *records)
{
    const Dialect *dialect = records->dialect;
    size_t count = records->record.count;
    for (size_t k = count; dialect->delimiter == ' ' && k < dialect->column_count; k++) {
        if (column_filled(&dialect->columns[k]) > 0)
            return true;
    }
    return count < dialect->least_cells;
}

/* With no line end, its last cell is shorter than any other of its column, or the start of one. */
static bool ends_in_mid_cell(const Records *records)
{
    const Record *record = &records->record;
    if (!records->is_unended || record->count > records->dialect->column_count)
        return false;
    const Column *column = &records->dialect->columns[record->count - 1];
    Text last = record->cells[record->count - 1];
    if (last.size == 0 || names_find(&column->words, last) != NO_NAME)
        return false;
    for (size_t k = 0; column->texts >= CELLS_TO_TELL && k < column->words.count; k++) {
        if (text_starts_with(text_of(column->words.items[k]), last))
            return true;
    }
    return column->numbers >= CELLS_TO_TELL &&
           is_digit(last.data[last.size > 1]) + (last.size > 1 && last.data[1] == '.') > 0 &&
           cell_tail(last) < column->least_tail;
}

static ReadResult finish(const Ragged *ragged, Problem *problem)
{
    if (ragged->odd_rows != 1)
        return READ_END;
    *problem = ragged->first_odd;
    return READ_ERROR;
}

static ReadResult drop_last_row(Ragged *ragged, Problem *problem)
{
    contents_warn(ragged->contents, "its last row, line %zu, is cut off and was not read",
                  ragged->records->line);
    return finish(ragged, problem);
}

/* What is no row is a footer if no row follows. The problem is what to say if one does. */
static ReadResult pass_footer(Ragged *ragged, Problem *problem)
{
    size_t line = ragged->records->line;
    Problem later;
    ReadResult result = READ_ROW;
    while ((result = records_next(ragged->records, &later)) == READ_ROW) {
        if (row_cells_could_be_row(ragged->cells))
            return READ_ERROR;
    }
    if (result == READ_ERROR || ragged->rows == 0)
        return READ_ERROR;
    contents_warn(ragged->contents, "from line %zu on it holds no rows of data, and was not read",
                  line);
    return finish(ragged, problem);
}

ReadResult ragged_next(Ragged *ragged, FileRow *row, Problem *problem)
{
    Records *records = ragged->records;
    ReadResult result = records_next(records, problem);
    if (result != READ_ROW)
        return result == READ_END ? finish(ragged, problem) : result;
    if (records->record.count == 0)
        return drop_last_row(ragged, problem);
    if (!row_cells_could_be_row(ragged->cells)) {
        if (row_cells_read(ragged->cells, row, problem))
            explain_short(records, problem);
        return pass_footer(ragged, problem);
    }
    if (is_short(records)) {
        if ((result = records_peek(records, problem)) == READ_END && ragged->rows > 0 &&
            (records->is_unended || ragged->odd_rows == 0))
            return drop_last_row(ragged, problem);
        if (result != READ_ERROR && ragged->odd_rows++ == 0)
            explain_short(records, &ragged->first_odd);
        if (result != READ_ERROR && records->dialect->delimiter == ' ')
            explain_short(records, problem);
        if (result == READ_ERROR || records->dialect->delimiter == ' ')
            return READ_ERROR;
    }
    if (!check_not_too_wide(records, problem))
        return READ_ERROR;
    if (ends_in_mid_cell(records))
        return drop_last_row(ragged, problem);
    return row_cells_read(ragged->cells, row, problem) ? READ_ROW : READ_ERROR;
}
