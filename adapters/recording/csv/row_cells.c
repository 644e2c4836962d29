#include "row_cells.h"

#include <stdlib.h>

#include "adapters/sample/literal.h"
#include "row_shape.h"

enum { SECONDS_PER_DAY = 86400 };

static Text text_at(const RowCells *cells, size_t column)
{
    return record_cell(&cells->records->record, column);
}

static Cell cell_at(const RowCells *cells, size_t column)
{
    return cell_read(text_at(cells, column), cells->records->dialect->notation);
}

Timestamp axis_number_timestamp(const Axis *axis, Text text, double value)
{
    if (value < 1e6 || axis->unit.seconds != 1)
        return timestamp_of_number(value, axis->unit);
    return cell_number_timestamp(text, value, axis->unit.per_second);
}

Timestamp axis_period_timestamp(const Axis *axis, double periods)
{
    /* Dividing by a whole rate rounds once, and so gives the very stamps that a column would. */
    double rate = rint(1 / axis->period);
    bool is_whole = fabs(rate * axis->period - 1) < 1e-12;
    return (Timestamp){
        0, is_whole ? (axis->start * rate + periods) / rate : axis->start + periods * axis->period,
        1};
}

static bool refuse_ambiguous(const RowCells *cells, Text text, Problem *problem)
{
    return FAIL_AT(cells->records, problem,
                   "\"%s\" could be a decimal or a number with its thousands set apart; give the "
                   "file's decimal mark with --decimal",
                   text_excerpt(text).text);
}

/* A time of day that falls by more than half a day has passed midnight. */
static Timestamp carry_days(RowCells *cells, Timestamp timestamp, const FileRow *row)
{
    const int64_t day = (int64_t)SECONDS_PER_DAY * NANOSECONDS_PER_SECOND;
    timestamp.ticks += cells->days * day;
    if (!row->begins_run &&
        timestamp_seconds(row->timestamp) - timestamp_seconds(timestamp) > SECONDS_PER_DAY / 2.0 &&
        cells->days < 36500) {
        cells->days++;
        timestamp.ticks += day;
    }
    return timestamp;
}

static bool timestamp_in(const RowCells *cells, size_t column, Cell *cell)
{
    *cell = cell_at(cells, column);
    TimeUnit unit;
    if (cell->kind == CELL_NUMBER)
        cell->timestamp = axis_number_timestamp(cells->axis, text_at(cells, column), cell->value);
    else if (cell->kind == CELL_QUANTITY && time_unit_read(cell->unit, &unit))
        cell->timestamp = timestamp_of_number(cell->value, unit);
    else if (cell->kind == CELL_QUANTITY && cells->records->dialect->columns[column].is_prefixed &&
             unit_convert(&cell->value, cell->unit, text_of("")))
        cell->timestamp = timestamp_of_number(cell->value, cells->axis->unit);
    else if (cell->kind != CELL_TIME || cell->needs_order)
        return false;
    return isfinite(cell->timestamp.rest);
}

bool row_cells_could_be_row(const RowCells *cells)
{
    const Axis *axis = cells->axis;
    const Dialect *dialect = cells->records->dialect;
    size_t column = axis->time != NO_NAME    ? axis->time
                    : axis->index != NO_NAME ? axis->index
                                             : dialect->lead;
    const Column *usual = &dialect->columns[column < dialect->column_count ? column : 0];
    Cell cell = cell_at(cells, column);
    if (axis->time != NO_NAME || axis->index != NO_NAME)
        return cell.kind != CELL_TEXT && cell.kind != CELL_EMPTY && cell.kind != CELL_LIST &&
               (cell.unit.size == 0 || usual->quantities > 0);
    return cell.kind == CELL_EMPTY || cell_holds_data(text_at(cells, column)) ||
           2 * usual->texts > dialect->rows ||
           (cell.kind == CELL_QUANTITY && usual->quantities > 0);
}

static bool add_finer_parts(const RowCells *cells, Cell *time, Problem *problem)
{
    const Axis *axis = cells->axis;
    Timestamp *timestamp = &time->timestamp;
    if (axis->clock != NO_NAME) {
        Cell clock = cell_at(cells, axis->clock);
        if (clock.parts != CALENDAR_CLOCK || time->parts != CALENDAR_DATE ||
            __builtin_add_overflow(timestamp->ticks, clock.timestamp.ticks, &timestamp->ticks))
            return FAIL_AT(cells->records, problem,
                           "columns %zu and %zu are not a date and a time of day", axis->time + 1,
                           axis->clock + 1);
    }
    if (axis->fraction == NO_NAME)
        return true;
    Cell rest = cell_at(cells, axis->fraction);
    timestamp->rest += timestamp_seconds(timestamp_of_number(rest.value, axis->fraction_unit)) *
                       (double)timestamp->per_second;
    return (rest.kind == CELL_NUMBER && isfinite(timestamp->rest)) ||
           FAIL_AT(cells->records, problem, "column %zu is not a fraction of a second",
                   axis->fraction + 1);
}

static bool read_timestamp(RowCells *cells, FileRow *row, Problem *problem)
{
    const Axis *axis = cells->axis;
    size_t column = axis->time != NO_NAME ? axis->time : axis->index;
    if (column == NO_NAME)
        return true;
    Cell cell = cell_at(cells, column);
    if (axis->time == NO_NAME && cell.kind == CELL_NUMBER && isfinite(cell.value)) {
        row->timestamp = axis_period_timestamp(axis, cell.value);
        return true;
    }
    if (cell.kind == CELL_AMBIGUOUS)
        return refuse_ambiguous(cells, text_at(cells, column), problem);
    if (axis->time == NO_NAME || !timestamp_in(cells, column, &cell))
        return FAIL_AT(cells->records, problem,
                       "\"%s\" in column %zu is not a time; mend it, or %s",
                       text_excerpt(text_at(cells, column)).text, column + 1,
                       cells->records->dialect->columns[column].times > 0
                           ? "give the order of its dates with --date-order"
                           : "name the column of time with --time");
    if (!add_finer_parts(cells, &cell, problem))
        return false;
    row->timestamp =
        cell.parts == CALENDAR_CLOCK ? carry_days(cells, cell.timestamp, row) : cell.timestamp;
    return true;
}

/* An empty cell goes on with the run of the row before. */
static bool read_run(RowCells *cells, FileRow *row, Problem *problem)
{
    if (cells->axis->run == NO_NAME)
        return true;
    Text text = text_at(cells, cells->axis->run);
    Cell cell = cell_at(cells, cells->axis->run);
    RunLabel label = cells->run;
    if ((text.size > 0 || row->begins_run) && !run_label_from_text(text, &label))
        return FAIL_AT(cells->records, problem,
                       "\"%s\" cannot name a run; write a number, or a text of 1 to %d bytes",
                       text_excerpt(text).text, MAX_RUN_LABEL_LENGTH);
    if (cell.kind == CELL_NUMBER && fabs(cell.value) < 0x1p53)
        label = run_label_of_real(cell.value);
    row->begins_run |= !run_label_equals(&label, &cells->run);
    cells->run = label;
    row->run = &cells->run;
    return true;
}

static bool read_state(const RowCells *cells, const Wanted *wanted, Text text, double *value,
                       Problem *problem)
{
    char *name = legacy_text_copy(text), *kept = name;
    for (const char *at = name; *at != '\0'; at += 1 + (at[0] == '"' && at[1] == '"'))
        *kept++ = *(is_line_end(*at) || *at == '\t' ? " " : at);
    bool is_named = state_named((Text){name, (size_t)(kept - name)}, value);
    free(name);
    return is_named ||
           FAIL_AT(
               cells->records, problem,
               "\"%s\" in column \"%s\" is no state, as those are limited to %d different texts of "
               "%d printable bytes; leave the column out with --ignore",
               text_excerpt(text).text, wanted->name, MAX_STATES, MAX_STATE_LENGTH);
}

static bool read_value(const RowCells *cells, const Wanted *wanted, double *value, Problem *problem)
{
    const Origin *origin = &wanted->origin;
    Notation notation = cells->records->dialect->notation;
    Text text = text_at(cells, origin->column);
    if (origin->element + 1 == origin->elements &&
        cell_element(text, notation, origin->elements).size > 0)
        return FAIL_AT(cells->records, problem,
                       "column %zu has more than the %zu values that it began with; mend the row",
                       origin->column + 1, origin->elements);
    text = origin->elements > 0 ? cell_element(text, notation, origin->element) : text;
    Cell cell = cell_read(text, notation);
    *value = cell.kind == CELL_EMPTY ? absent_value() : cell.value;
    /* Among states, None is one like any other. */
    if (wanted->as_states &&
        (cell.kind == CELL_EMPTY ? text_is_one_of(text, "none") : cell.kind != CELL_NUMBER))
        return read_state(cells, wanted, text, value, problem);
    if (cell.kind == CELL_NUMBER || cell.kind == CELL_EMPTY ||
        (cell.kind == CELL_QUANTITY && wanted->unit &&
         unit_convert(value, cell.unit, text_of(wanted->unit))))
        return true;
    *value = text_is_one_of(text, "on|yes");
    if (text_is_one_of(text, "on|off|yes|no"))
        return true;
    if (cell.kind == CELL_AMBIGUOUS)
        return refuse_ambiguous(cells, text, problem);
    return FAIL_AT(cells->records, problem,
                   "\"%s\" in column \"%s\" is not a number%s%s; mend it, empty the cell, or leave "
                   "the column out with --ignore",
                   text_excerpt(text).text, wanted->name, wanted->unit ? " of " : "",
                   wanted->unit ? wanted->unit : "");
}

static bool check_own_clock(const RowCells *cells, const Wanted *wanted, Problem *problem)
{
    Cell own, common;
    if (wanted->origin.clock == NO_NAME ||
        literal_is_blank(text_at(cells, wanted->origin.column)) ||
        (timestamp_in(cells, wanted->origin.clock, &own) &&
         timestamp_in(cells, cells->axis->time, &common) &&
         timestamp_seconds(own.timestamp) == timestamp_seconds(common.timestamp)))
        return true;
    return FAIL_AT(
        cells->records, problem,
        "\"%s\" has its own time in column %zu, which differs here; compare it alone, with "
        "--signals, and that column's name from `skoro inspect` as --time",
        wanted->name, wanted->origin.clock + 1);
}

bool row_cells_read(RowCells *cells, FileRow *row, Problem *problem)
{
    if (!read_run(cells, row, problem) || !read_timestamp(cells, row, problem))
        return false;
    for (size_t k = 0; k < cells->count; k++) {
        if (!read_value(cells, &cells->wanted[k], &row->values[k], problem) ||
            !check_own_clock(cells, &cells->wanted[k], problem))
            return false;
    }
    return true;
}
