#include "row_reader.h"

enum { MIN_CELLS_TO_JUDGE = 8 };

static bool check_not_too_wide(const RecordStream *stream, Problem *problem)
{
    const CsvRecord *record = &stream->record;
    const CsvDialect *dialect = stream->dialect;
    size_t count = record_width(record);
    return count <= dialect->column_count ||
           FAIL_AT(stream, problem, "the row has %zu cells, where the file has %zu columns; %s",
                   count, dialect->column_count,
                   dialect->delimiter == ',' ? "with decimal commas, separate cells by semicolons"
                                             : "correct or remove it");
}

static void explain_short(const RecordStream *stream, Problem *problem)
{
    size_t count = stream->record.count;
    (void)FAIL_AT(stream, problem,
                  "the row has %zu cell%s, where the file has %zu columns; correct or remove it",
                  count, count == 1 ? "" : "s", stream->dialect->column_count);
}

/* With spaces as delimiters, nothing shows which cell is missing. So such a row may lack only the
 * last columns that are never filled. */
static bool is_short(const RecordStream *stream)
{
    const CsvDialect *dialect = stream->dialect;
    size_t count = stream->record.count;
    for (size_t k = count; dialect->delimiter == ' ' && k < dialect->column_count; k++) {
        if (column_filled(&dialect->columns[k]) > 0)
            return true;
    }
    return count < dialect->min_cells;
}

/* Whether the file was cut off inside its last cell. The sign is a missing line end, and a cell
 * that has fewer decimals than any other in its column or is the start of one of its texts. */
static bool ends_in_mid_cell(const RecordStream *stream)
{
    const CsvRecord *record = &stream->record;
    if (!stream->lacks_line_end || record->count > stream->dialect->column_count)
        return false;
    const CsvColumn *column = &stream->dialect->columns[record->count - 1];
    Text last = record->cells[record->count - 1];
    if (last.size == 0 || names_find(&column->words, last) != NO_NAME)
        return false;
    for (size_t k = 0; column->texts >= MIN_CELLS_TO_JUDGE && k < column->words.count; k++) {
        if (text_starts_with(text_of(column->words.items[k]), last))
            return true;
    }
    return column->numbers >= MIN_CELLS_TO_JUDGE &&
           is_digit(last.data[last.size > 1]) + (last.size > 1 && last.data[1] == '.') > 0 &&
           cell_fraction_size(last) < column->min_fraction_size;
}

static ReadResult finish(const RowReader *reader, Problem *problem)
{
    if (reader->short_rows != 1)
        return READ_END;
    *problem = reader->first_short;
    return READ_ERROR;
}

static ReadResult drop_last_row(RowReader *reader, Problem *problem)
{
    contents_warn(reader->contents, "its last row, line %zu, is cut off and was not read",
                  reader->stream->line);
    return finish(reader, problem);
}

/* A record that is not a row begins a footer, unless a row follows it. In that case this fails with
 * the problem that the caller has already set. */
static ReadResult skip_footer(RowReader *reader, Problem *problem)
{
    size_t line = reader->stream->line;
    Problem later;
    ReadResult result = READ_ROW;
    while ((result = record_stream_next(reader->stream, &later)) == READ_ROW) {
        if (row_parser_could_be_row(reader->parser))
            return READ_ERROR;
    }
    if (result == READ_ERROR || reader->rows == 0)
        return READ_ERROR;
    contents_warn(reader->contents, "from line %zu on it holds no rows of data, and was not read",
                  line);
    return finish(reader, problem);
}

ReadResult row_reader_next(RowReader *reader, FileRow *row, Problem *problem)
{
    RecordStream *stream = reader->stream;
    ReadResult result = record_stream_next(stream, problem);
    if (result != READ_ROW)
        return result == READ_END ? finish(reader, problem) : result;
    if (stream->record.count == 0)
        return drop_last_row(reader, problem);
    if (!row_parser_could_be_row(reader->parser)) {
        if (row_parser_read(reader->parser, row, problem))
            explain_short(stream, problem);
        return skip_footer(reader, problem);
    }
    if (is_short(stream)) {
        if ((result = record_stream_peek(stream, problem)) == READ_END && reader->rows > 0 &&
            (stream->lacks_line_end || reader->short_rows == 0))
            return drop_last_row(reader, problem);
        if (result != READ_ERROR && reader->short_rows++ == 0)
            explain_short(stream, &reader->first_short);
        if (result != READ_ERROR && stream->dialect->delimiter == ' ')
            explain_short(stream, problem);
        if (result == READ_ERROR || stream->dialect->delimiter == ' ')
            return READ_ERROR;
    }
    if (!check_not_too_wide(stream, problem))
        return READ_ERROR;
    if (ends_in_mid_cell(stream))
        return drop_last_row(reader, problem);
    return READ_ROW;
}
