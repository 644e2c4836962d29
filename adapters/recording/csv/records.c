#include "records.h"

bool records_start(Records *records, Input *input, const Dialect *dialect, Problem *problem)
{
    *records = (Records){input, input_text(input), dialect, .offset = dialect->data_offset,
                         .next_line = dialect->data_line};
    while (records->text->size < records->offset) {
        if (input_is_at_end(input))
            return FAIL(problem, "%s: it changed while it was read", input_name(input));
        if (!input_read_more(input, problem))
            return false;
    }
    return true;
}

void records_free(Records *records)
{
    record_free(&records->record);
}

static Text text_from(const Records *records, size_t offset)
{
    return (Text){records->text->data + offset, records->text->size - offset};
}

static bool read_more(Records *records, Problem *problem)
{
    /* Some processors copy five times slower to a place just past the start of a page, which is
     * where a large buffer begins. */
    enum { KEPT_BYTES = 512 };
    Buffer *text = records->text;
    size_t dropped = records->offset > KEPT_BYTES ? records->offset - KEPT_BYTES : 0;
    buffer_drop_front(text, dropped);
    records->offset -= dropped;
    records->whole_lines_end = 0;
    if (text->size - records->offset > CSV_LONGEST_LINE)
        return FAIL_AT(records, problem,
                       "the line is longer than the limit of %d bytes, or a quote is never closed",
                       CSV_LONGEST_LINE);
    if (input_is_at_end(records->input))
        return FAIL_AT(records, problem, "%s", "a quote is opened and never closed");
    return input_read_more(records->input, problem);
}

static void find_whole_lines(Records *records)
{
    Buffer *text = records->text;
    memset(buffer_reserve(text, NUMBER_PADDING), 0, NUMBER_PADDING);
    size_t end = text->size - (text->size > 0 && text->data[text->size - 1] == '\r');
    while (end > records->offset && !is_line_end(text->data[end - 1]))
        end--;
    records->whole_lines_end = end;
}

static bool holds_no_row(const Records *records)
{
    const Record *record = &records->record;
    const char *header = records->dialect->header;
    Text line = text_after(record->whole, text_starts_with(record->whole, text_of("\f")));
    return record->is_comment || record_is_blank(record) || (header && text_equals(line, header));
}

/* A last line that is cut off within a quote is a record of what comes before that. */
static RecordState take(Records *records, Text *rest)
{
    bool is_final = input_is_at_end(records->input);
    RecordState state = record_take(&records->record, rest, records->dialect->delimiter, is_final);
    if (state == RECORD_UNFINISHED && is_final && !memchr(rest->data, '\n', rest->size) &&
        !memchr(rest->data, '\r', rest->size)) {
        records->record.whole = *rest;
        *rest = text_after(*rest, rest->size);
        records->is_unended = true;
        return RECORD_WHOLE;
    }
    const Text *whole = &records->record.whole;
    records->is_unended = state == RECORD_WHOLE && whole->data + whole->size == rest->data;
    return state;
}

ReadResult records_next(Records *records, Problem *problem)
{
    const Record *record = &records->record;
    for (;;) {
        if (records->whole_lines_end == 0)
            find_whole_lines(records);
        Text rest = text_from(records, records->offset);
        if (rest.size == 0 && input_is_at_end(records->input))
            return READ_END;
        records->line = records->next_line;
        RecordState state = take(records, &rest);
        if (state == RECORD_TOO_WIDE) {
            (void)FAIL_AT(records, problem, "it has more than the limit of %d columns",
                          CSV_MOST_COLUMNS);
            return READ_ERROR;
        }
        if (state == RECORD_UNFINISHED) {
            if (!read_more(records, problem))
                return READ_ERROR;
            continue;
        }
        records->offset = (size_t)(rest.data - records->text->data);
        records->next_line += record->lines;
        if (!holds_no_row(records) || record->count == 0)
            return READ_ROW;
        records->empty_rows += record->count == records->dialect->column_count &&
                               !record->is_comment && record_filled(record) == 0;
    }
}

ReadResult records_peek(Records *records, Problem *problem)
{
    size_t start = (size_t)(records->record.whole.data - records->text->data);
    for (size_t at = records->offset;; at++) {
        while (at == records->text->size) {
            if (input_is_at_end(records->input))
                return READ_END;
            if (!input_read_more(records->input, problem))
                return READ_ERROR;
            /* The text may have moved. */
            Text again = text_from(records, start);
            take(records, &again);
            records->whole_lines_end = 0;
        }
        if (!strchr(" \t\r\n\x1A", records->text->data[at]) || at - start > CSV_LONGEST_LINE)
            return READ_ROW;
    }
}
