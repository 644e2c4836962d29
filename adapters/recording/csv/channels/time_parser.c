#include "time_parser.h"

#include "adapters/recording/csv/layout/row_shape.h"

enum { SECONDS_PER_MINUTE = 60, SECONDS_PER_DAY = 86400 };

static Text cell_text(const TimeParser *parser, size_t column)
{
    return record_cell(&parser->stream->record, column);
}

/* An hour past 24 is a duration only if the clock has run on to it. */
static bool check_hour(TimeParser *parser, const CsvCell *cell, Problem *problem)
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
static double unwrap_count(TimeParser *parser, double count, const FileRow *row)
{
    uint64_t mask = parser->axis->counter_mask,
             forward = ((uint64_t)(int64_t)count - (uint64_t)parser->counter) & mask;
    parser->counter = !row->begins_run && forward <= mask / 8 ? parser->counter + (int64_t)forward
                                                              : (int64_t)count;
    return (double)parser->counter;
}

static bool timestamp_in(const TimeParser *parser, size_t column, CsvCell *cell)
{
    *cell = record_stream_cell(parser->stream, column);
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

bool time_parser_has_time(const TimeParser *parser)
{
    const TimeAxis *axis = parser->axis;
    const CsvDialect *dialect = parser->stream->dialect;
    size_t column = axis->time != NO_NAME          ? axis->time
                    : axis->row_counter != NO_NAME ? axis->row_counter
                                                   : dialect->first_data;
    const CsvColumn *usual = &dialect->columns[column < dialect->column_count ? column : 0];
    CsvCell cell = record_stream_cell(parser->stream, column);
    /* A damaged date in the last row must not pass for a footer. */
    Text text = cell_text(parser, column);
    if (usual->times > 0 && text.size == usual->max_size && is_digit(text.data[0]))
        return true;
    if (axis->time != NO_NAME || axis->row_counter != NO_NAME)
        return cell.kind != CELL_TEXT && cell.kind != CELL_EMPTY && cell.kind != CELL_LIST &&
               (cell.unit.size == 0 || usual->cell_unit);
    return cell.kind == CELL_EMPTY || cell_holds_data(cell_text(parser, column)) ||
           2 * usual->texts > dialect->rows ||
           (cell.kind == CELL_QUANTITY && usual->quantities > 0);
}

static bool add_finer_parts(const TimeParser *parser, CsvCell *time, Problem *problem)
{
    const TimeAxis *axis = parser->axis;
    Timestamp *timestamp = &time->timestamp;
    if (axis->time_of_day != NO_NAME) {
        CsvCell time_of_day = record_stream_cell(parser->stream, axis->time_of_day);
        if (time_of_day.parts != CALENDAR_TIME || time->parts != CALENDAR_DATE ||
            __builtin_add_overflow(timestamp->ticks, time_of_day.timestamp.ticks,
                                   &timestamp->ticks))
            return FAIL_AT(parser->stream, problem,
                           "columns %zu and %zu are not a date and a time of day", axis->time + 1,
                           axis->time_of_day + 1);
    }
    if (axis->fraction == NO_NAME)
        return true;
    CsvCell rest = record_stream_cell(parser->stream, axis->fraction);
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

bool time_parser_read(TimeParser *parser, FileRow *row, Problem *problem)
{
    const TimeAxis *axis = parser->axis;
    size_t column = axis->time != NO_NAME ? axis->time : axis->row_counter;
    if (column == NO_NAME)
        return true;
    CsvCell cell = record_stream_cell(parser->stream, column);
    if (axis->time == NO_NAME && cell.kind == CELL_NUMBER && isfinite(cell.value)) {
        row->timestamp = time_axis_period_timestamp(axis, cell.value);
        return true;
    }
    if (axis->counter_mask != 0 && cell.kind == CELL_NUMBER && fabs(cell.value) < 0x1p53) {
        row->timestamp = timestamp_of_number(unwrap_count(parser, cell.value, row), axis->unit);
        return true;
    }
    if (cell.kind == CELL_AMBIGUOUS)
        return record_stream_refuse_ambiguous(parser->stream, cell_text(parser, column), problem);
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
