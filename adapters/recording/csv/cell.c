#include "cell.h"

#include <math.h>

#include "adapters/base/memory.h"

enum { LONGEST_CELL = 400, GROUP = 3 };

/* Writes the cell in ASCII, with an apostrophe for each blank that might group digits. */
static bool normalise(Text text, char plain[LONGEST_CELL])
{
    static const struct {
        const char *written;
        char meant;
    } SIGNS[] = {{"\xE2\x88\x92", '-'},  {"\xE2\x80\x93", '-'}, {" ", '\''},
                 {"\xC2\xA0", '\''},     {"\xA0", '\''},        {"\xE2\x80\xAF", '\''},
                 {"\xE2\x80\x89", '\''}, {"\xE2\x80\x99", '\''}};
    if (text.size >= LONGEST_CELL || memchr(text.data, '\0', text.size))
        return false;
    while (text.size > 0) {
        size_t sign = is_digit(text.data[0]) ? COUNT_OF(SIGNS) : 0;
        while (sign < COUNT_OF(SIGNS) && !text_starts_with(text, text_of(SIGNS[sign].written)))
            sign++;
        bool is_sign = sign < COUNT_OF(SIGNS);
        *plain++ = *(is_sign ? &SIGNS[sign].meant : text.data);
        text = text_after(text, is_sign ? strlen(SIGNS[sign].written) : 1);
    }
    *plain = '\0';
    return true;
}

/* The separators in a number such as 12,345,678, and where its whole part ends. */
static size_t count_groups(const char *digits, const char **end)
{
    size_t lead = strspn(digits, "0123456789"), groups = 0;
    char separator = digits[lead];
    *end = digits + lead;
    if (lead == 0 || lead > GROUP || digits[0] == '0' || separator == '\0' ||
        !strchr(".,'", separator))
        return 0;
    for (; **end == separator && strspn(*end + 1, "0123456789") == GROUP; groups++)
        *end += 1 + GROUP;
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

static Cell read_number(char *plain, char file_mark)
{
    Cell cell = {.kind = CELL_NUMBER};
    const char *digits = plain + (*plain == '-' || *plain == '+'), *after = NULL;
    size_t groups = count_groups(digits, &after);
    char separator = digits[strspn(digits, "0123456789")];
    bool could_be_either = groups == 1 && separator != '\'' && *after == '\0';
    if (groups > 0 && !could_be_either && *after != separator &&
        (*after == '.' || *after == ',' || *after == '\0'))
        remove_all(plain, separator);

    const char *mark = strpbrk(plain, ".,");
    const char *end = number_scan(plain, *(mark ? mark : "."), &cell.value);
    if (!end || *end != '\0' || (mark && *mark == ',' && !is_digit(mark[1])))
        cell.kind = CELL_TEXT;
    else if (could_be_either && separator != file_mark)
        cell.kind = CELL_AMBIGUOUS;
    else if (mark && !could_be_either)
        cell.mark = *mark;
    return cell;
}

Cell cell_read(Text text, char mark)
{
    char plain[LONGEST_CELL + NUMBER_PADDING] = "";
    Cell cell = {.kind = CELL_TEXT};
    if (text.size == 0)
        return (Cell){.kind = CELL_EMPTY};
    if (normalise(text, plain))
        cell = read_number(plain, mark);
    if (cell.kind != CELL_TEXT)
        return cell;

    if (text_is_one_of(text, "na|n/a|#n/a|null|none|-"))
        return (Cell){.kind = CELL_EMPTY};
    if (text_is_one_of(text, "true|false"))
        return (Cell){CELL_NUMBER, .value = text_is_one_of(text, "true")};
    if (text_is_one_of(text, "nan|-nan|-nan(ind)|1.#qnan|-1.#ind"))
        return (Cell){CELL_NUMBER, .value = NAN};
    if (text_is_one_of(text, "inf|+inf|-inf|infinity|+infinity|-infinity|1.#inf|-1.#inf"))
        return (Cell){CELL_NUMBER, .value = text.data[0] == '-' ? -INFINITY : INFINITY};
    cell.parts = stamp_parse_calendar(text, &cell.stamp);
    if (cell.parts != CALENDAR_NONE)
        cell.kind = CELL_TIME;
    return cell;
}

Stamp cell_number_stamp(Text text, double value, int64_t per_second)
{
    Stamp blurred = {0, value, per_second}, exact = {0, 0, per_second};
    if (!(value >= 1e6 && value < 0x1p62))
        return blurred;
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
            return blurred;
        }
    }
    return exact;
}
