#include "cell.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/recording/units.h"
#include "adapters/sample/elapsed.h"
#include "adapters/sample/literal.h"
#include "adapters/sample/unusable_value.h"

enum { MAX_CELL_BYTES = 400, MAX_UNIT_BYTES = 16, DIGITS_PER_GROUP = 3 };

/* Copies the cell with typographic minus signs as '-', and with an apostrophe for each space or
 * quote that might group digits. Returns false if it is too long or holds a NUL. */
static bool normalise(Text text, char plain[MAX_CELL_BYTES + NUMBER_PADDING])
{
    static const struct {
        const char *written;
        char meant;
    } SIGNS[] = {{"\xE2\x88\x92", '-'},  {"\xE2\x80\x93", '-'}, {" ", '\''},
                 {"\xC2\xA0", '\''},     {"\xA0", '\''},        {"\xE2\x80\xAF", '\''},
                 {"\xE2\x80\x89", '\''}, {"\xE2\x80\x99", '\''}};
    if (text.size >= MAX_CELL_BYTES)
        return false;
    while (text.size > 0) {
        unsigned char first = (unsigned char)text.data[0];
        if (first == '\0')
            return false;
        size_t sign = first > ' ' && first < 0x80 ? COUNT_OF(SIGNS) : 0;
        while (sign < COUNT_OF(SIGNS) && !text_starts_with(text, text_of(SIGNS[sign].written)))
            sign++;
        bool is_sign = sign < COUNT_OF(SIGNS);
        *plain++ = *(is_sign ? &SIGNS[sign].meant : text.data);
        text = text_after(text, is_sign ? strlen(SIGNS[sign].written) : 1);
    }
    memset(plain, 0, 1 + NUMBER_PADDING);
    return true;
}

/* Counts the separators in a number such as 12,345,678, and finds where its whole part ends. */
static size_t count_groups(const char *digits, const char **end)
{
    size_t leading_digits = strspn(digits, "0123456789"), groups = 0;
    char separator = digits[leading_digits];
    *end = digits + leading_digits;
    if (leading_digits == 0 || leading_digits > DIGITS_PER_GROUP || digits[0] == '0' ||
        separator == '\0' || !strchr(".,'", separator))
        return 0;
    for (; **end == separator && strspn(*end + 1, "0123456789") == DIGITS_PER_GROUP; groups++)
        *end += 1 + DIGITS_PER_GROUP;
    return groups;
}

static void remove_all(char *string, char unwanted)
{
    char *kept = string;
    for (; *string != '\0'; string++) {
        if (*string != unwanted)
            *kept++ = *string;
    }
    *kept = '\0';
}

static CsvCell read_number(char *plain, CellNotation notation)
{
    CsvCell cell = {.kind = CELL_NUMBER};
    const char *digits = plain + (*plain == '-' || *plain == '+'), *after = NULL;
    size_t groups = count_groups(digits, &after);
    char separator = digits[strspn(digits, "0123456789")];
    bool could_be_either = groups == 1 && separator != '\'' && *after == '\0' &&
                           !(notation.is_mark_certain && separator != notation.mark);
    if (groups > 0 && !could_be_either && *after != separator &&
        (*after == '.' || *after == ',' || *after == '\0'))
        remove_all(plain, separator);

    const char *mark = strpbrk(plain, ".,");
    const char *end = number_scan(plain, *(mark ? mark : "."), &cell.value);
    if (!end || *end != '\0' || (mark && *mark == ',' && !is_digit(mark[1])))
        cell.kind = CELL_TEXT;
    else if (could_be_either && separator != notation.mark)
        cell.kind = CELL_AMBIGUOUS;
    else if (mark && !could_be_either)
        cell.mark = *mark;
    cell.value =
        fabs(cell.value) < MIN_OVERLOAD_MARKER ? cell.value : unusable_if_overload(cell.value);
    return cell;
}

static CsvCell read_scalar(Text text, CellNotation notation)
{
    char plain[MAX_CELL_BYTES + NUMBER_PADDING];
    CsvCell cell =
        normalise(text, plain) ? read_number(plain, notation) : (CsvCell){.kind = CELL_TEXT};
    if (cell.kind == CELL_TEXT && literal_parse(text, &cell.value))
        cell.kind = CELL_NUMBER;
    return cell;
}

static bool is_among(char character, const char *characters)
{
    return character != '\0' && strchr(characters, character);
}

/* With decimal commas, a comma separates elements only if nothing else does. */
static const char *list_separators(Text text, CellNotation notation)
{
    for (size_t k = 0; notation.mark == ',' && k < text.size; k++) {
        if (is_among(text.data[k], " ;|") && (k == 0 || text.data[k - 1] != ','))
            return " \t;|[](){}";
    }
    return " \t;|[](){},";
}

static Text take_element(Text *list, const char *separators)
{
    while (list->size > 0 && is_among(list->data[0], separators))
        *list = text_after(*list, 1);
    Text element = {list->data, 0};
    while (element.size < list->size && !is_among(list->data[element.size], separators))
        element.size++;
    *list = text_after(*list, element.size);
    return element;
}

Text cell_element(Text text, CellNotation notation, size_t index)
{
    const char *separators = list_separators(text, notation);
    Text element = take_element(&text, separators);
    for (; index > 0; index--)
        element = take_element(&text, separators);
    return element;
}

/* Returns 0 if the cell is not a list. (1.5) is not one, since it may be an accountant's -1.5. */
static size_t count_elements(Text text, CellNotation notation)
{
    const char *separators = list_separators(text, notation);
    size_t count = 0, min_count = text.data[0] == '[' ? 1 : 2;
    for (Text element; (element = take_element(&text, separators)).size > 0; count++) {
        if (read_scalar(element, notation).kind == CELL_TEXT)
            return 0;
    }
    return count >= min_count ? count : 0;
}

static bool has_digit(Text text)
{
    while (text.size > 0 && !is_digit(text.data[0]))
        text = text_after(text, 1);
    return text.size > 0;
}

static CsvCell read_time(Text text, DateOrder order)
{
    CsvCell cell = {.kind = CELL_TIME};
    cell.parts = timestamp_parse_in_order(text, order, &cell.timestamp);
    cell.needs_order = cell.parts == CALENDAR_NONE;
    for (DateOrder tried = DATE_DMY; order == DATE_UNKNOWN && !cell.parts && tried < DATE_ORDERS;
         tried++)
        cell.parts = timestamp_parse_in_order(text, tried, &cell.timestamp);
    if (cell.parts == CALENDAR_NONE && elapsed_parse(text, &cell.timestamp))
        return (CsvCell){CELL_TIME, .parts = CALENDAR_DURATION, .timestamp = cell.timestamp};
    return cell.parts != CALENDAR_NONE ? cell : (CsvCell){.kind = CELL_TEXT};
}

/* A unit with no space before it must be a known unit or a bare prefix, as in 3.3V and 10k. */
static CsvCell read_quantity(Text text, CellNotation notation)
{
    size_t size = 0;
    while (size < text.size && (is_digit(text.data[size]) || is_among(text.data[size], "+-.,") ||
                                (is_among(text.data[size], "eE") && size + 1 < text.size &&
                                 is_among(text.data[size + 1], "+-0123456789"))))
        size++;
    Text rest = text_after(text, size), unit = text_trim(rest), bare = unit_without_prefix(unit);
    bool is_word = unit.size > 0 && unit.size <= MAX_UNIT_BYTES &&
                   !memchr(unit.data, ' ', unit.size) && !is_among(unit.data[0], "+-.,0123456789");
    if (size == 0 || !is_word ||
        (unit.data == rest.data && !unit_is_known(unit) && !(bare.data && bare.size == 0)))
        return (CsvCell){.kind = CELL_TEXT};
    CsvCell cell = read_scalar((Text){text.data, size}, notation);
    cell.kind = cell.kind == CELL_NUMBER ? CELL_QUANTITY : cell.kind;
    cell.unit = unit;
    return cell;
}

CsvCell cell_read(Text text, CellNotation notation)
{
    if (text.size == 0)
        return (CsvCell){.kind = CELL_EMPTY};
    CsvCell cell = read_scalar(text, notation);
    if (cell.kind == CELL_TEXT && literal_is_missing(text))
        return (CsvCell){.kind = CELL_EMPTY};
    if (cell.kind == CELL_TEXT && has_digit(text))
        cell = read_time(text, notation.date_order);
    if (cell.kind == CELL_TEXT && (cell.count = count_elements(text, notation)) > 0)
        cell.kind = CELL_LIST;
    return cell.kind == CELL_TEXT ? read_quantity(text, notation) : cell;
}

size_t cell_fraction_size(Text text)
{
    size_t size = 0;
    while (size < text.size && !is_among(text.data[text.size - 1 - size], ".,"))
        size++;
    return size < text.size ? size + 1 : 0;
}

Timestamp cell_number_timestamp(Text text, double value, int64_t per_second)
{
    Timestamp rounded = {0, value, per_second}, exact = {0, 0, per_second};
    if (!(value >= 1e6 && value < 0x1p62))
        return rounded;
    bool in_fraction = false;
    for (size_t k = 0; k < text.size; k++) {
        char character = text.data[k];
        bool is_kept = !in_fraction || exact.per_second < NANOSECONDS_PER_SECOND;
        if (!in_fraction && (character == '.' || character == ',')) {
            in_fraction = true;
        } else if (is_kept && is_digit(character) && exact.ticks < INT64_MAX / 10) {
            exact.ticks = exact.ticks * 10 + (character - '0');
            exact.per_second *= in_fraction ? 10 : 1;
        } else if (is_kept || character != '0') {
            return rounded;
        }
    }
    return exact;
}
