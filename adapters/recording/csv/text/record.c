#include "record.h"

#include <ctype.h>

#include "adapters/base/memory.h"

static bool ends_cell(char character, char delimiter)
{
    return character == delimiter || is_line_end(character) ||
           (delimiter == ' ' && character == '\t');
}

static const char *skip_spaces(const char *at, const char *end, char delimiter)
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

/* Returns the matching bracket on the same line, or `open` if there is none. */
static const char *find_closing_bracket(const char *open, const char *end)
{
    enum { MAX_BRACKET_BYTES = 1 << 16 };
    char opener = *open, closer = (char)(opener == '(' ? ')' : opener == '[' ? ']' : '}');
    size_t depth = 0;
    for (const char *at = open; at < end && at - open < MAX_BRACKET_BYTES && !is_line_end(*at);
         at++) {
        /* Brackets nest only in lists, so this bracket opens in another cell. */
        if (*at == opener && depth > 0 && !strchr("[({, ;", at[-1]))
            break;
        depth += *at == opener;
        if (*at == closer && --depth == 0)
            return at;
    }
    return open;
}

/* A delimiter in brackets is part of the cell, as in a[1,2]. So is the space in "time [s]". */
static const char *find_cell_end(const char *at, const char *end, char delimiter)
{
    bool takes_unit = delimiter == ' ' && at < end && isalpha((unsigned char)*at);
    /* Most cells are plain numbers, which need none of the tests below. */
    while (at < end && *at >= '-' && *at <= '9' && *at != delimiter)
        at++;
    for (bool has_brackets = delimiter != '\t'; at < end; at++) {
        bool is_before_unit = takes_unit && *at == ' ' && at + 1 < end && opens_bracket(at[1]);
        if (ends_cell(*at, delimiter) && !is_before_unit)
            break;
        if (has_brackets && opens_bracket(*at)) {
            const char *close = find_closing_bracket(at, end);
            has_brackets = close != at;
            at = close;
        }
    }
    return at;
}

static void reserve_cells(CsvRecord *record, size_t count)
{
    if (count > record->capacity) {
        record->capacity = 2 * count + 16;
        record->cells = reallocate(record->cells, record->capacity, sizeof *record->cells);
    }
}

/* Returns where the cell ends, or null if its quote is not closed. */
static const char *take_cell(const char *start, const char *end, char delimiter, CsvRecord *record)
{
    const char *quote = NULL, *at = start;
    if (at < end && *at == '"' && !record->is_comment) {
        quote = find_closing_quote(at + 1, end, &record->lines);
        if (!quote)
            return NULL;
        at = quote + 1;
    }
    at = find_cell_end(at, end, delimiter);
    if (delimiter == ' ' && !record->ignores_touching)
        at = start + fixed_width_first_number((Text){start, (size_t)(at - start)});
    bool is_quoted = quote && skip_spaces(quote + 1, at, delimiter) == at;
    Text cell = is_quoted ? (Text){start + 1, (size_t)(quote - start - 1)}
                          : (Text){start, (size_t)(at - start)};

    reserve_cells(record, record->count + 1);
    record->cells[record->count++] = text_trim(cell);
    return at;
}

/* Among the data, a row that starts with ! or ; may be a sample, and must not vanish. */
static size_t comment_mark_size(Text line, bool is_in_preamble, char delimiter)
{
    if (is_in_preamble && line.size > 0 && (line.data[0] == '!' || line.data[0] == ';'))
        return line.data[0] != delimiter;
    if (text_starts_with(line, text_of("//")))
        return 2;
    /* A spreadsheet's error value is a damaged cell. Its row must not vanish as a comment. */
    static const char *const ERRORS[] = {"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                         "#NAME?", "#NUM!",   "#NULL!"};
    bool is_comment = line.size > 0 && (line.data[0] == '#' || line.data[0] == '%');
    for (size_t k = 0; is_comment && k < COUNT_OF(ERRORS); k++)
        is_comment = !text_starts_with(line, text_of(ERRORS[k]));
    return is_comment;
}

static void cut_at_fields(CsvRecord *record)
{
    bool starts_with_number = record->cells[0].size > 0 && (is_digit(record->cells[0].data[0]) ||
                                                            record->cells[0].data[0] == '-');
    if (record->is_comment || !starts_with_number ||
        fixed_width_cut(record->fields, record->whole, NULL) <= record->count)
        return;
    reserve_cells(record, record->fields.count);
    record->count = fixed_width_cut(record->fields, record->whole, record->cells);
}

RecordResult record_take(CsvRecord *record, Text *text, char delimiter, bool is_final)
{
    static const char DOS_END_OF_FILE = 0x1A;
    const char *end = text->data + text->size, *at = skip_spaces(text->data, end, delimiter);
    size_t mark =
        comment_mark_size((Text){at, (size_t)(end - at)}, record->is_in_preamble, delimiter);
    at += mark + (at + 1 == end && *at == DOS_END_OF_FILE);
    *record = (CsvRecord){.cells = record->cells,
                          .capacity = record->capacity,
                          .lines = 1,
                          .is_comment = mark > 0,
                          .is_in_preamble = record->is_in_preamble,
                          .ignores_touching = record->ignores_touching,
                          .fields = record->fields};
    for (;;) {
        if (record->count == CSV_MAX_COLUMNS)
            return RECORD_TOO_WIDE;
        at = take_cell(skip_spaces(at, end, delimiter), end, delimiter, record);
        if (!at)
            return RECORD_UNFINISHED;
        const char *next = delimiter == ' ' ? skip_spaces(at, end, delimiter) : at;
        if (next == end || is_line_end(*next)) {
            at = next;
            break;
        }
        at = next + (delimiter != ' ');
    }
    /* A CR at the very end may be half of a CRLF. */
    if (!is_final && (at == end || (*at == '\r' && at + 1 == end)))
        return RECORD_UNFINISHED;
    record->whole = (Text){text->data, (size_t)(at - text->data)};
    if (record->count < record->fields.count)
        cut_at_fields(record);
    if (at < end)
        at += *at == '\r' && at + 1 < end && at[1] == '\n' ? 2 : 1;
    *text = (Text){at, (size_t)(end - at)};
    return RECORD_WHOLE;
}

size_t record_filled(const CsvRecord *record)
{
    size_t filled = 0;
    for (size_t k = 0; k < record->count; k++)
        filled += record->cells[k].size > 0;
    return filled;
}

size_t record_width(const CsvRecord *record)
{
    size_t count = record->count;
    while (count > 0 && record->cells[count - 1].size == 0)
        count--;
    return count;
}

bool record_is_blank(const CsvRecord *record)
{
    size_t rule_marks = 0;
    for (size_t k = 0; k < record->whole.size; k++) {
        if (!strchr("-=_*+:|\f \t", record->whole.data[k]))
            return record_filled(record) == 0;
        rule_marks += k > 0 && record->whole.data[k] == record->whole.data[k - 1] &&
                      strchr("-=_*", record->whole.data[k]);
        rule_marks += record->whole.data[k] == '\f';
    }
    return rule_marks > 0 || record_filled(record) == 0;
}

bool scanner_advance(RecordScanner *scanner)
{
    do {
        scanner->line += scanner->record.lines;
        scanner->here = scanner->rest;
        if (scanner->rest.size == 0)
            return false;
        scanner->result =
            record_take(&scanner->record, &scanner->rest, scanner->delimiter, scanner->is_final);
    } while (scanner->result == RECORD_WHOLE && record_is_blank(&scanner->record));
    return scanner->result == RECORD_WHOLE;
}

void scanner_go_to(RecordScanner *scanner, FilePosition position)
{
    scanner->rest = position.text;
    scanner->line = position.line;
    scanner->record.lines = 0;
    scanner->result = RECORD_WHOLE;
}

void record_free(CsvRecord *record)
{
    free(record->cells);
}
