#include "row_parser.h"

#include <stdlib.h>

#include "adapters/recording/text_encoding.h"
#include "adapters/sample/literal.h"

bool row_parser_could_be_row(const RowParser *parser)
{
    for (size_t k = 0; k < parser->time_count; k++) {
        if (time_parser_has_time(&parser->times[k]))
            return true;
    }
    return false;
}

/* An empty cell continues the previous row's run. */
bool row_parser_read_run(RowParser *parser, FileRow *row, Problem *problem)
{
    if (parser->times->axis->run == NO_NAME)
        return true;
    Text text = record_cell(&parser->stream->record, parser->times->axis->run);
    CsvCell cell = record_stream_cell(parser->stream, parser->times->axis->run);
    RunLabel label = parser->run;
    if ((text.size > 0 || row->begins_run) && !run_label_from_text(text, &label))
        return FAIL_AT(parser->stream, problem,
                       "\"%s\" cannot name a run; write a number, or a text of 1 to %d bytes",
                       text_excerpt(text).text, MAX_RUN_LABEL_LENGTH);
    if (cell.kind == CELL_NUMBER && fabs(cell.value) < 0x1p53)
        label = run_label_of_real(cell.value);
    row->begins_run |= !run_label_equals(&label, &parser->run);
    parser->run = label;
    row->run = &parser->run;
    return true;
}

static bool read_state(const RowParser *parser, const CsvPick *pick, Text text, double *value,
                       Problem *problem)
{
    char *name = text_copy_as_utf8(text), *kept = name;
    for (const char *at = name; *at != '\0'; at += 1 + (at[0] == '"' && at[1] == '"'))
        *kept++ = *(is_line_end(*at) || *at == '\t' ? " " : at);
    bool is_named = state_intern((Text){name, (size_t)(kept - name)}, value);
    free(name);
    return is_named ||
           FAIL_AT(parser->stream, problem,
                   "\"%s\" in column \"%s\" cannot be a state, since states are limited to %d "
                   "different texts of %d printable bytes; leave the column out with --ignore",
                   text_excerpt(text).text, pick->name, MAX_STATES, MAX_STATE_LENGTH);
}

static bool convert(CsvPick *pick, Text unit, double *value)
{
    if (!text_equals(unit, pick->converted_unit.text)) {
        UnitConversion conversion;
        if (!unit_conversion_find(unit, text_of(pick->unit), &conversion))
            return false;
        pick->converted_unit = text_excerpt(unit);
        pick->conversion = conversion;
    }
    *value = unit_conversion_apply(pick->conversion, *value);
    return true;
}

bool row_parser_read_value(const RowParser *parser, CsvPick *pick, double *value, Problem *problem)
{
    const ChannelSource *source = &pick->source;
    CellNotation notation = parser->stream->dialect->notation;
    Text text = record_cell(&parser->stream->record, source->column);
    if (source->element + 1 == source->elements &&
        cell_element(text, notation, source->elements).size > 0)
        return FAIL_AT(parser->stream, problem,
                       "column %zu has more than the %zu values of its first rows; correct the row",
                       source->column + 1, source->elements);
    text = source->elements > 0 ? cell_element(text, notation, source->element) : text;
    CsvCell cell = source->elements > 0 ? cell_read(text, notation)
                                        : record_stream_cell(parser->stream, source->column);
    *value = cell.kind == CELL_EMPTY ? absent_value() : cell.value;
    HexForm hex =
        cell.kind == CELL_NUMBER && (pick->as_states || column_may_be_hex(source->surveyed))
            ? literal_hex_form(text)
            : HEX_NONE;
    if (pick->as_states &&
        (cell.kind == CELL_EMPTY ? literal_is_placeholder(text)
                                 : cell.kind != CELL_NUMBER || hex >= HEX_EXPONENT))
        return read_state(parser, pick, text, value, problem);
    if (hex == HEX_CODE)
        return FAIL_AT(parser->stream, problem,
                       "\"%s\" in column \"%s\" looks like a hexadecimal code, not a number; give "
                       "the signal `state: true` in a --config, or leave it out with --ignore",
                       text_excerpt(text).text, pick->name);
    if (cell.kind == CELL_NUMBER || cell.kind == CELL_EMPTY ||
        (cell.kind == CELL_QUANTITY && pick->unit && convert(pick, cell.unit, value)))
        return true;
    *value = literal_is_placeholder(text) ? absent_value() : text_is_one_of(text, "on|yes");
    if (literal_is_placeholder(text) || text_is_one_of(text, "on|off|yes|no"))
        return true;
    if (cell.kind == CELL_QUANTITY && source->surveyed->unit_column != NO_NAME)
        return FAIL_AT(parser->stream, problem,
                       "\"%s\" is in %s here and in %s before, and skoro cannot convert these; "
                       "correct it, or leave it out with --ignore",
                       pick->name, text_excerpt(cell.unit).text,
                       pick->unit ? pick->unit : "no unit");
    if (cell.kind == CELL_AMBIGUOUS)
        return record_stream_refuse_ambiguous(parser->stream, text, problem);
    return FAIL_AT(parser->stream, problem,
                   "\"%s\" in column \"%s\" is not a number%s%s; correct it, empty the cell, or "
                   "leave the column out with --ignore",
                   text_excerpt(text).text, pick->name, pick->unit ? " of " : "",
                   pick->unit ? pick->unit : "");
}

bool row_parser_read(RowParser *parser, FileRow *row, Problem *problem)
{
    if (!row_parser_read_run(parser, row, problem) ||
        !time_parser_read(&parser->times[0], row, problem))
        return false;
    for (size_t k = 0; k < parser->count; k++) {
        if (!row_parser_read_value(parser, &parser->picks[k], &row->values[k], problem))
            return false;
    }
    return true;
}
