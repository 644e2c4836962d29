#include "column.h"

#include <stdlib.h>

enum { MAX_WORDS = 100, SPACES_IN_SENTENCE = 2, DIGITS_IN_SERIAL = 3 };

CsvColumn column_named(char *name)
{
    return (CsvColumn){name, .first = NAN, .unit_column = NO_NAME};
}

void column_free(CsvColumn *column)
{
    free(column->name);
    free(column->unit);
    free(column->cell_unit);
    names_free(&column->words);
}

static size_t count_where(Text text, bool (*matches)(char))
{
    size_t count = 0;
    for (size_t k = 0; k < text.size; k++)
        count += matches(text.data[k]);
    return count;
}

static bool is_space(char character)
{
    return character == ' ' || character == '\n' || character == '\r';
}

static void note_value(CsvColumn *column, double value)
{
    if (isnan(value))
        return;
    if (column->values++ == 0)
        column->first = column->last = column->min = column->max = value;
    column->rises += value > column->last;
    column->falls += value < column->last;
    column->steps_of_one += value == column->last + 1;
    column->steps_down += value == column->last - 1;
    column->has_fraction |= value != floor(value);
    column->min = fmin(column->min, value);
    column->max = fmax(column->max, value);
    column->sum += value;
    column->last = value;
}

/* If the prefixes vary, as in 980 mV and 1.02 V, the column's unit is the one without a prefix. */
void column_note_unit(CsvColumn *column, Text unit)
{
    if (column->cell_unit && text_equals(unit, column->cell_unit))
        return;
    column->has_unknown_unit |= !unit_is_known(unit);
    if (!column->cell_unit) {
        column->cell_unit = text_copy(unit);
        return;
    }
    Text known = text_of(column->cell_unit), bare = unit_without_prefix(known),
         own_bare = unit_without_prefix(unit);
    if (!column->is_prefixed && bare.data &&
        (text_equals(unit, bare.data) || (own_bare.data && text_equals(own_bare, bare.data))) &&
        (bare.size == 0 || unit_is_known(bare) || !unit_is_known(known)))
        memmove(column->cell_unit, bare.data, bare.size + 1);
    else
        column->units_differ |= !units_are_convertible(unit, known);
    column->is_prefixed = true;
}

static void note_word(CsvColumn *column, Text text)
{
    if (column->words.count < MAX_WORDS)
        names_add(&column->words, text_of(text_excerpt(text).text));
    column->sentences += count_where(text, is_space) >= SPACES_IN_SENTENCE;
}

/* A time of day that passes midnight goes on in its direction. */
static double past_midnight(const CsvColumn *column, const CsvCell *cell)
{
    static const double DAY = 86400;
    double seconds = timestamp_seconds(cell->timestamp), fall = column->last - seconds;
    return cell->parts == CALENDAR_TIME &&
                   (column->falls > column->rises ? fabs(fall) : fall) > DAY / 2
               ? seconds + DAY * rint(fall / DAY)
               : seconds;
}

static void note_spelling(CsvColumn *column, Text text)
{
    column->hex[literal_hex_form(text)]++;
    column->min_size =
        column->max_size == 0 || text.size < column->min_size ? text.size : column->min_size;
    column->max_size = text.size > column->max_size ? text.size : column->max_size;
}

void column_note_cell(CsvColumn *column, Text text, CellNotation notation, size_t row)
{
    CsvCell cell = cell_read(text, notation);
    TimeUnit unit;
    column->has_none |= cell.kind == CELL_EMPTY && text_is_one_of(text, "none");
    if (cell.kind == CELL_EMPTY)
        return;
    column->last_row = row;
    if (cell.kind == CELL_TEXT && literal_is_placeholder(text))
        column->placeholders++;
    else
        note_spelling(column, text);
    if (cell.kind == CELL_TEXT) {
        column->texts++;
        note_word(column, text);
    } else if (cell.kind == CELL_LIST) {
        column->lists++;
        column->list_size = cell.count > column->list_size ? cell.count : column->list_size;
    } else if (cell.kind == CELL_TIME) {
        if (column->times++ == 0) {
            column->parts = cell.parts;
            column->lacks_seconds =
                count_where(text, is_digit) + 1 == text.size && memchr(text.data, ':', text.size);
        }
        note_value(column, past_midnight(column, &cell));
        if (cell.needs_order)
            date_evidence_add(&column->dates, text);
    } else if (cell.unit.size > 0) {
        column->quantities++;
        column_note_unit(column, cell.unit);
        note_word(column, text);
        note_value(column, time_unit_read(cell.unit, &unit)
                               ? timestamp_seconds(timestamp_of_number(cell.value, unit))
                               : cell.value);
    } else {
        size_t fraction_size = cell_fraction_size(text);
        column->min_fraction_size =
            column->numbers++ == 0 || fraction_size < column->min_fraction_size
                ? fraction_size
                : column->min_fraction_size;
        digit_evidence_add(&column->digits, text);
        column->spaced += count_where(text, is_space) > 0;
        note_value(column, cell.value);
    }
}

void column_reverse(CsvColumn *column)
{
    CsvColumn was = *column;
    column->first = was.last;
    column->last = was.first;
    column->rises = was.falls;
    column->falls = was.rises;
    /* The rows may have been numbered before or after they were put in this order. */
    column->steps_of_one = was.steps_down > was.steps_of_one ? was.steps_down : was.steps_of_one;
}

bool column_looks_like_serial(const CsvColumn *column)
{
    return column->texts > 0 && column->words.count == 1 && !name_suggests_state(column->name) &&
           count_where(text_of(column->words.items[0]), is_digit) >= DIGITS_IN_SERIAL;
}

bool column_may_be_hex(const CsvColumn *column)
{
    return column->hex[HEX_NONE] == 0 && column->min_size > 1 &&
           column->min_size == column->max_size;
}

bool column_holds_hex(const CsvColumn *column)
{
    size_t codes = column->hex[HEX_CODE];
    if (column->hex[HEX_NONE] > 0)
        return false;
    if (column_may_be_hex(column) && name_suggests_code(column->name))
        return codes + column->hex[HEX_EXPONENT] > 0;
    /* 1A and 2A are currents, unless they stand among bare numbers of the same length. */
    if (codes == column->quantities && !column->units_differ)
        return codes > 0 && column->numbers > 1 && column_may_be_hex(column);
    return codes > 1 || (codes == 1 && column_may_be_hex(column));
}

bool column_has_switch_words(const CsvColumn *column)
{
    bool are_switch_words = column->words.count > 0;
    for (size_t k = 0; k < column->words.count; k++)
        are_switch_words &= text_is_one_of(text_of(column->words.items[k]), "on|off|yes|no");
    return are_switch_words;
}

bool column_is_counter(const CsvColumn *column)
{
    return column->numbers > 1 && column->steps_of_one + 1 == column->numbers &&
           !column->has_fraction;
}

TimeHint column_time_hint(const CsvColumn *column)
{
    return column->times > column->texts + column->numbers
               ? TIME_HINT_CLEAR
               : name_time_hint(column->name, column->unit);
}

bool column_time_unit(const CsvColumn *column, TimeUnit *unit)
{
    const char *suffix = strrchr(column->name, '_');
    return (column_time_hint(column) != TIME_HINT_NONE && name_time_unit(column->name, unit)) ||
           (column->unit && time_unit_read(text_of(column->unit), unit)) ||
           (column->cell_unit && time_unit_read(text_of(column->cell_unit), unit)) ||
           time_unit_read(text_of(suffix ? suffix + 1 : column->name), unit);
}
