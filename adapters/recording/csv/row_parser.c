#include "row_parser.h"

#include <stdlib.h>

#include "adapters/recording/text_encoding.h"
#include "adapters/sample/literal.h"
#include "column_survey.h"
#include "row_shape.h"

enum { SECONDS_PER_MINUTE = 60, SECONDS_PER_DAY = 86400 };

static Text cell_text(const RowParser *parser, size_t column)
{
    return record_cell(&parser->stream->record, column);
}

static CsvCell cell_at(const RowParser *parser, size_t column)
{
    const CsvDialect *dialect = parser->stream->dialect;
    CsvCell cell = cell_read(cell_text(parser, column), dialect->notation);
    const char *form = column < dialect->column_count ? dialect->columns[column].digit_form : NULL;
    return form && cell.kind == CELL_NUMBER ? digit_date_read(cell_text(parser, column), form)
                                            : cell;
}

static bool refuse_ambiguous(const RowParser *parser, Text text, Problem *problem)
{
    return FAIL_AT(parser->stream, problem,
                   "\"%s\" could be a decimal or a number with a thousands separator; give the "
                   "file's decimal mark with --decimal",
                   text_excerpt(text).text);
}

/* An hour past 24 is a duration only if the clock has run on to it. */
static bool check_hour(RowParser *parser, const CsvCell *cell, Problem *problem)
{
    const TimeAxis *axis = parser->axis;
    double seconds = timestamp_seconds(cell->timestamp), step = seconds - parser->clock;
    parser->clock = seconds;
    bool runs_on = step >= 0 && step <= SECONDS_PER_DAY / 2.0 &&
                   !parser->stream->dialect->columns[axis->time].lacks_seconds;
    return cell->parts != CALENDAR_LONG_TIME || axis->clock_unit != 0 || runs_on ||
           FAIL_AT(parser->stream, problem,
                   "\"%s\" is not a time of day; correct it, or if it is a duration, give the unit "
                   "of its first number as --time-unit h or min",
                   text_excerpt(cell_text(parser, axis->time)).text);
}

/* As on a live stream, a step forward of up to an eighth of the range may wrap round. */
static double unwrap_count(RowParser *parser, double count, const FileRow *row)
{
    uint64_t mask = parser->axis->counter_mask,
             forward = ((uint64_t)(int64_t)count - (uint64_t)parser->counter) & mask;
    parser->counter = !row->begins_run && forward <= mask / 8 ? parser->counter + (int64_t)forward
                                                              : (int64_t)count;
    return (double)parser->counter;
}

static bool timestamp_in(const RowParser *parser, size_t column, CsvCell *cell)
{
    *cell = cell_at(parser, column);
    TimeUnit unit;
    if (cell->kind == CELL_NUMBER)
        cell->timestamp =
            time_axis_number_timestamp(parser->axis, cell_text(parser, column), cell->value);
    else if (cell->kind == CELL_QUANTITY && time_unit_read(cell->unit, &unit))
        cell->timestamp = timestamp_of_number(cell->value, unit);
    else if (cell->kind == CELL_QUANTITY && parser->stream->dialect->columns[column].is_prefixed &&
             unit_convert(&cell->value, cell->unit, text_of("")))
        cell->timestamp = timestamp_of_number(cell->value, parser->axis->unit);
    else if (cell->kind != CELL_TIME || cell->needs_order)
        return false;
    return isfinite(cell->timestamp.rest);
}

bool row_parser_could_be_row(const RowParser *parser)
{
    const TimeAxis *axis = parser->axis;
    const CsvDialect *dialect = parser->stream->dialect;
    size_t column = axis->time != NO_NAME          ? axis->time
                    : axis->row_counter != NO_NAME ? axis->row_counter
                                                   : dialect->first_data;
    const CsvColumn *usual = &dialect->columns[column < dialect->column_count ? column : 0];
    CsvCell cell = cell_at(parser, column);
    /* A damaged date in the last row must not pass for a footer. */
    Text text = cell_text(parser, column);
    if (usual->times > 0 && text.size == usual->max_size && is_digit(text.data[0]))
        return true;
    if (axis->time != NO_NAME || axis->row_counter != NO_NAME)
        return cell.kind != CELL_TEXT && cell.kind != CELL_EMPTY && cell.kind != CELL_LIST &&
               (cell.unit.size == 0 || usual->quantities > 0);
    return cell.kind == CELL_EMPTY || cell_holds_data(cell_text(parser, column)) ||
           2 * usual->texts > dialect->rows ||
           (cell.kind == CELL_QUANTITY && usual->quantities > 0);
}

static bool add_finer_parts(const RowParser *parser, CsvCell *time, Problem *problem)
{
    const TimeAxis *axis = parser->axis;
    Timestamp *timestamp = &time->timestamp;
    if (axis->time_of_day != NO_NAME) {
        CsvCell time_of_day = cell_at(parser, axis->time_of_day);
        if (time_of_day.parts != CALENDAR_TIME || time->parts != CALENDAR_DATE ||
            __builtin_add_overflow(timestamp->ticks, time_of_day.timestamp.ticks,
                                   &timestamp->ticks))
            return FAIL_AT(parser->stream, problem,
                           "columns %zu and %zu are not a date and a time of day", axis->time + 1,
                           axis->time_of_day + 1);
    }
    if (axis->fraction == NO_NAME)
        return true;
    CsvCell rest = cell_at(parser, axis->fraction);
    timestamp->rest += timestamp_seconds(timestamp_of_number(rest.value, axis->fraction_unit)) *
                       (double)timestamp->per_second;
    return (rest.kind == CELL_NUMBER && isfinite(timestamp->rest)) ||
           FAIL_AT(parser->stream, problem, "column %zu is not a fraction of a second",
                   axis->fraction + 1);
}

static const char *remedy_for_time(const CsvColumn *column)
{
    return column->digit_form        ? "give --time-unit if the column holds numbers, and not dates"
           : column->dates.has_dates ? "give the order of its dates with --date-order"
                                     : "name the column of time with --time";
}

static bool read_timestamp(RowParser *parser, FileRow *row, Problem *problem)
{
    const TimeAxis *axis = parser->axis;
    size_t column = axis->time != NO_NAME ? axis->time : axis->row_counter;
    if (column == NO_NAME)
        return true;
    CsvCell cell = cell_at(parser, column);
    if (axis->time == NO_NAME && cell.kind == CELL_NUMBER && isfinite(cell.value)) {
        row->timestamp = time_axis_period_timestamp(axis, cell.value);
        return true;
    }
    if (axis->counter_mask != 0 && cell.kind == CELL_NUMBER && fabs(cell.value) < 0x1p53) {
        row->timestamp = timestamp_of_number(unwrap_count(parser, cell.value, row), axis->unit);
        return true;
    }
    if (cell.kind == CELL_AMBIGUOUS)
        return refuse_ambiguous(parser, cell_text(parser, column), problem);
    if (axis->time == NO_NAME || !timestamp_in(parser, column, &cell))
        return FAIL_AT(parser->stream, problem,
                       "\"%s\" in column %zu is not a time; correct it, or %s",
                       text_excerpt(cell_text(parser, column)).text, column + 1,
                       remedy_for_time(&parser->stream->dialect->columns[column]));
    if (!add_finer_parts(parser, &cell, problem))
        return false;
    row->timestamp = cell.timestamp;
    if (axis->clock_unit == SECONDS_PER_MINUTE && cell.kind == CELL_TIME)
        row->timestamp.ticks /= SECONDS_PER_MINUTE;
    return check_hour(parser, &cell, problem);
}

/* An empty cell continues the previous row's run. */
static bool read_run(RowParser *parser, FileRow *row, Problem *problem)
{
    if (parser->axis->run == NO_NAME)
        return true;
    Text text = cell_text(parser, parser->axis->run);
    CsvCell cell = cell_at(parser, parser->axis->run);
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

static bool read_value(const RowParser *parser, CsvPick *pick, double *value, Problem *problem)
{
    const ChannelSource *source = &pick->source;
    CellNotation notation = parser->stream->dialect->notation;
    Text text = cell_text(parser, source->column);
    if (source->element + 1 == source->elements &&
        cell_element(text, notation, source->elements).size > 0)
        return FAIL_AT(parser->stream, problem,
                       "column %zu has more than the %zu values of its first rows; correct the row",
                       source->column + 1, source->elements);
    text = source->elements > 0 ? cell_element(text, notation, source->element) : text;
    CsvCell cell = cell_read(text, notation);
    *value = cell.kind == CELL_EMPTY ? absent_value() : cell.value;
    HexForm hex = cell.kind == CELL_NUMBER ? literal_hex_form(text) : HEX_NONE;
    if (pick->as_states &&
        (cell.kind == CELL_EMPTY ? literal_is_placeholder(text)
                                 : cell.kind != CELL_NUMBER || hex >= HEX_EXPONENT))
        return read_state(parser, pick, text, value, problem);
    if (hex == HEX_CODE && column_may_be_hex(&parser->stream->dialect->columns[source->column]))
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
    if (cell.kind == CELL_AMBIGUOUS)
        return refuse_ambiguous(parser, text, problem);
    return FAIL_AT(parser->stream, problem,
                   "\"%s\" in column \"%s\" is not a number%s%s; correct it, empty the cell, or "
                   "leave the column out with --ignore",
                   text_excerpt(text).text, pick->name, pick->unit ? " of " : "",
                   pick->unit ? pick->unit : "");
}

/* A row has only one time, so a channel's own time column must agree with the main one. */
static bool check_own_time(const RowParser *parser, const CsvPick *pick, Problem *problem)
{
    CsvCell own, common;
    if (pick->source.own_time == NO_NAME ||
        literal_is_missing(cell_text(parser, pick->source.column)) ||
        (timestamp_in(parser, pick->source.own_time, &own) &&
         timestamp_in(parser, parser->axis->time, &common) &&
         timestamp_seconds(own.timestamp) == timestamp_seconds(common.timestamp)))
        return true;
    return FAIL_AT(
        parser->stream, problem,
        "\"%s\" has its own time in column %zu, which differs from the main time in this row; "
        "compare it alone with --signals, and give --time that column's name from `skoro inspect`",
        pick->name, pick->source.own_time + 1);
}

bool row_parser_read(RowParser *parser, FileRow *row, Problem *problem)
{
    if (!read_run(parser, row, problem) || !read_timestamp(parser, row, problem))
        return false;
    for (size_t k = 0; k < parser->count; k++) {
        if (!read_value(parser, &parser->picks[k], &row->values[k], problem) ||
            !check_own_time(parser, &parser->picks[k], problem))
            return false;
    }
    return true;
}
