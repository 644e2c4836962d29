#include "record.h"

#include "adapters/base/memory.h"

static bool ends_cell(char character, char delimiter)
{
    return character == delimiter || is_line_end(character) ||
           (delimiter == ' ' && character == '\t');
}

static const char *skip_blanks(const char *at, const char *end, char delimiter)
{
    while (at < end && (*at == ' ' || (*at == '\t' && delimiter != '\t')))
        at++;
    return at;
}

static const char *find_closing_quote(const char *at, const char *end, size_t *lines)
{
    for (; at < end; at++) {
        *lines += *at == '\n';
        if (*at == '"' && (at + 1 == end || at[1] != '"'))
            return at;
        at += *at == '"';
    }
    return NULL;
}

/* Returns where the cell ends, or null if its quote is not closed. */
static const char *take_cell(const char *start, const char *end, char delimiter, Record *record)
{
    const char *quote = NULL, *at = start;
    if (at < end && *at == '"' && !record->is_comment) {
        quote = find_closing_quote(at + 1, end, &record->lines);
        if (!quote)
            return NULL;
        at = quote + 1;
    }
    while (at < end && !ends_cell(*at, delimiter))
        at++;
    bool is_quoted = quote && skip_blanks(quote + 1, at, delimiter) == at;
    Text cell = is_quoted ? (Text){start + 1, (size_t)(quote - start - 1)}
                          : (Text){start, (size_t)(at - start)};

    if (record->count == record->capacity) {
        record->capacity = 2 * record->capacity + 16;
        record->cells = reallocate(record->cells, record->capacity, sizeof *record->cells);
    }
    record->cells[record->count++] = text_trim(cell);
    return at;
}

static size_t comment_mark_size(Text line)
{
    if (text_starts_with(line, text_of("//")))
        return 2;
    /* A spreadsheet's error is a damaged cell, and its row must not vanish. */
    static const char *const ERRORS[] = {"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                         "#NAME?", "#NUM!",   "#NULL!"};
    bool is_comment = line.size > 0 && (line.data[0] == '#' || line.data[0] == '%');
    for (size_t k = 0; is_comment && k < COUNT_OF(ERRORS); k++)
        is_comment = !text_starts_with(line, text_of(ERRORS[k]));
    return is_comment;
}

RecordState record_take(Record *record, Text *text, char delimiter, bool is_final)
{
    static const char DOS_END_OF_FILE = 0x1A;
    const char *end = text->data + text->size, *at = skip_blanks(text->data, end, delimiter);
    size_t mark = comment_mark_size((Text){at, (size_t)(end - at)});
    at += mark + (at + 1 == end && *at == DOS_END_OF_FILE);
    *record = (Record){
        .cells = record->cells, .capacity = record->capacity, .lines = 1, .is_comment = mark > 0};
    for (;;) {
        if (record->count == CSV_MOST_COLUMNS)
            return RECORD_TOO_WIDE;
        at = take_cell(skip_blanks(at, end, delimiter), end, delimiter, record);
        if (!at)
            return RECORD_UNFINISHED;
        const char *next = delimiter == ' ' ? skip_blanks(at, end, delimiter) : at;
        if (next == end || is_line_end(*next)) {
            at = next;
            break;
        }
        at++;
    }
    /* A CR at the very end may be half of a CRLF. */
    if (!is_final && (at == end || (*at == '\r' && at + 1 == end)))
        return RECORD_UNFINISHED;
    record->whole = (Text){text->data, (size_t)(at - text->data)};
    if (at < end)
        at += *at == '\r' && at + 1 < end && at[1] == '\n' ? 2 : 1;
    *text = (Text){at, (size_t)(end - at)};
    return RECORD_WHOLE;
}

size_t record_filled(const Record *record)
{
    size_t filled = 0;
    for (size_t k = 0; k < record->count; k++)
        filled += record->cells[k].size > 0;
    return filled;
}

void record_free(Record *record)
{
    free(record->cells);
}
