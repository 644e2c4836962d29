#include "record_stream.h"

bool record_stream_start(RecordStream *stream, FileInput *input, const CsvDialect *dialect,
                         Problem *problem)
{
    *stream = (RecordStream){input,
                             file_input_buffer(input),
                             dialect,
                             .record.fields = dialect->fields,
                             .offset = dialect->data_offset,
                             .next_line = dialect->data_line};
    while (stream->text->size < stream->offset) {
        if (file_input_is_at_end(input))
            return FAIL(problem, "%s: it changed while it was read", file_input_name(input));
        if (!file_input_read_more(input, problem))
            return false;
    }
    return true;
}

bool record_stream_start_pass(RecordStream *stream, FileInput *input, const CsvDialect *dialect,
                              Problem *problem)
{
    bool reopens = file_input_can_be_reopened(input) && !file_input_is_at_end(input);
    FileInput *own = reopens ? file_input_open(file_input_name(input), problem) : NULL;
    *stream = (RecordStream){0};
    bool is_started = (!reopens || (own && file_input_decode(own, problem))) &&
                      record_stream_start(stream, reopens ? own : input, dialect, problem);
    stream->own_input = own;
    stream->keeps_text = !reopens;
    return is_started;
}

void record_stream_free(RecordStream *stream)
{
    file_input_close(stream->own_input);
    record_free(&stream->record);
}

static Text text_from(const RecordStream *stream, size_t offset)
{
    return (Text){stream->text->data + offset, stream->text->size - offset};
}

static bool read_more(RecordStream *stream, Problem *problem)
{
    /* Some consumed bytes are kept in front, because some processors copy five times slower to an
     * address just past the start of a page, which is where a large buffer begins. */
    enum { KEPT_BYTES = 512, MAX_KEPT_BYTES = 1 << 30 };
    Buffer *text = stream->text;
    size_t dropped =
        stream->offset > KEPT_BYTES && !stream->keeps_text ? stream->offset - KEPT_BYTES : 0;
    buffer_drop_front(text, dropped);
    stream->offset -= dropped;
    stream->whole_lines_end = 0;
    if (text->size - stream->offset > CSV_MAX_LINE_BYTES)
        return FAIL_AT(stream, problem,
                       "the line is longer than the limit of %d bytes, or a quote is never closed",
                       CSV_MAX_LINE_BYTES);
    if (text->size > MAX_KEPT_BYTES)
        return FAIL_AT(
            stream, problem, "%s",
            "a long table is read twice, so a pipe is limited to 1 GiB; give the file's path");
    if (file_input_is_at_end(stream->input))
        return FAIL_AT(stream, problem, "%s", "a quote is opened and never closed");
    return file_input_read_more(stream->input, problem);
}

static void find_whole_lines(RecordStream *stream)
{
    Buffer *text = stream->text;
    memset(buffer_reserve(text, NUMBER_PADDING), 0, NUMBER_PADDING);
    size_t end = text->size - (text->size > 0 && text->data[text->size - 1] == '\r');
    while (end > stream->offset && !is_line_end(text->data[end - 1]))
        end--;
    stream->whole_lines_end = end;
}

static bool holds_no_row(const RecordStream *stream)
{
    const CsvRecord *record = &stream->record;
    const char *header = stream->dialect->header;
    Text line = text_after(record->whole, text_starts_with(record->whole, text_of("\f")));
    return record->is_comment || record_is_blank(record) || (header && text_equals(line, header));
}

/* Numbers can touch only in a row that seems to lack cells. */
static RecordResult take_cells(RecordStream *stream, Text *rest, bool is_final)
{
    const CsvDialect *dialect = stream->dialect;
    Text start = *rest;
    stream->record.ignores_touching = true;
    RecordResult result = record_take(&stream->record, rest, dialect->delimiter, is_final);
    if (dialect->delimiter != ' ' || stream->record.count >= dialect->max_cells)
        return result;
    stream->record.ignores_touching = false;
    *rest = start;
    return record_take(&stream->record, rest, dialect->delimiter, is_final);
}

/* If the last line is cut off inside a quote, the cells before the quote make the record. */
static RecordResult take_record(RecordStream *stream, Text *rest)
{
    bool is_final = file_input_is_at_end(stream->input);
    RecordResult result = take_cells(stream, rest, is_final);
    if (result == RECORD_UNFINISHED && is_final && !memchr(rest->data, '\n', rest->size) &&
        !memchr(rest->data, '\r', rest->size)) {
        stream->record.whole = *rest;
        *rest = text_after(*rest, rest->size);
        stream->lacks_line_end = true;
        return RECORD_WHOLE;
    }
    const Text *whole = &stream->record.whole;
    stream->lacks_line_end = result == RECORD_WHOLE && whole->data + whole->size == rest->data;
    return result;
}

ReadResult record_stream_next(RecordStream *stream, Problem *problem)
{
    const CsvRecord *record = &stream->record;
    for (;;) {
        if (stream->whole_lines_end == 0)
            find_whole_lines(stream);
        Text rest = text_from(stream, stream->offset);
        if (rest.size == 0 && file_input_is_at_end(stream->input))
            return READ_END;
        stream->line = stream->next_line;
        RecordResult result = take_record(stream, &rest);
        if (result == RECORD_TOO_WIDE) {
            (void)FAIL_AT(stream, problem, "it has more than the limit of %d columns",
                          CSV_MAX_COLUMNS);
            return READ_ERROR;
        }
        if (result == RECORD_UNFINISHED) {
            if (!read_more(stream, problem))
                return READ_ERROR;
            continue;
        }
        stream->offset = (size_t)(rest.data - stream->text->data);
        stream->next_line += record->lines;
        if (!holds_no_row(stream) || record->count == 0)
            return READ_ROW;
        stream->empty_rows += record->count == stream->dialect->column_count &&
                              !record->is_comment && record_filled(record) == 0;
    }
}

ReadResult record_stream_peek(RecordStream *stream, Problem *problem)
{
    size_t start = (size_t)(stream->record.whole.data - stream->text->data);
    for (size_t at = stream->offset;; at++) {
        while (at == stream->text->size) {
            if (file_input_is_at_end(stream->input))
                return READ_END;
            if (!file_input_read_more(stream->input, problem))
                return READ_ERROR;
            /* The buffer may have moved, so the record's cells are found again. */
            Text again = text_from(stream, start);
            take_record(stream, &again);
            stream->whole_lines_end = 0;
        }
        if (!strchr(" \t\r\n\x1A", stream->text->data[at]) || at - start > CSV_MAX_LINE_BYTES)
            return READ_ROW;
    }
}

CsvCell record_stream_cell(const RecordStream *stream, size_t column)
{
    const CsvDialect *dialect = stream->dialect;
    Text text = record_cell(&stream->record, column);
    if (column >= dialect->column_count ||
        (!dialect->columns[column].digit_form && dialect->columns[column].unit_column == NO_NAME))
        return cell_read(text, dialect->notation);
    CsvCell cell = cell_read(text, dialect->notation);
    if (cell.kind != CELL_NUMBER)
        return cell;
    if (dialect->columns[column].digit_form)
        return digit_date_read(text, dialect->columns[column].digit_form);
    Text unit = record_cell(&stream->record, dialect->columns[column].unit_column);
    if (unit.size > 0 && !literal_is_missing(unit)) {
        cell.kind = CELL_QUANTITY;
        cell.unit = unit;
    }
    return cell;
}

bool record_stream_refuse_ambiguous(const RecordStream *stream, Text cell, Problem *problem)
{
    return FAIL_AT(stream, problem,
                   "\"%s\" could be a decimal or a number with a thousands separator; give the "
                   "file's decimal mark with --decimal",
                   text_excerpt(cell).text);
}
