#include "fixed_width.h"

static bool is_at(Text word, size_t at, const char *characters)
{
    return at < word.size && word.data[at] != '\0' && strchr(characters, word.data[at]);
}

static size_t skip_digits(Text word, size_t at)
{
    while (at < word.size && is_digit(word.data[at]))
        at++;
    return at;
}

/* Returns the end of a number such as -1.5 that starts at `at`, or 0. The second of two numbers
 * needs a point, since 2026-02 is a date and 1.5-100 is Fortran's 1.5E-100. */
static size_t skip_decimal(Text word, size_t at)
{
    size_t point = skip_digits(word, at + is_at(word, at, "+-"));
    return is_at(word, point, ".") ? skip_digits(word, point + 1) : 0;
}

size_t fixed_width_first_number(Text word)
{
    enum { EXPONENT_SIZE = sizeof "E+00" - 1 };
    size_t end = skip_decimal(word, 0);
    if (end > 0 && is_at(word, end, "EeDd") && is_at(word, end + 1, "+-")) {
        size_t digits_end = skip_digits(word, end + 2);
        if (digits_end == end + EXPONENT_SIZE + 1 && is_at(word, digits_end, "."))
            return end + EXPONENT_SIZE;
        end = digits_end;
    }
    end = end > 0 || word.size == 0 || !is_digit(word.data[0]) ? end : skip_digits(word, 0);
    return end > 0 && is_at(word, end, "+-") && skip_decimal(word, end) > 0 ? end : word.size;
}

size_t fixed_width_cut(FieldEnds fields, Text line, Text *cells)
{
    size_t count = 0, start = 0;
    while (line.size > 0 && line.data[line.size - 1] == ' ')
        line.size--;
    for (; start < line.size; start = fields.ends[count++]) {
        if (count == fields.count || fields.ends[count] > line.size)
            return 0;
        Text cell = text_trim((Text){line.data + start, fields.ends[count] - start});
        if (cell.size > 0 && (cell.data + cell.size != line.data + fields.ends[count] ||
                              memchr(cell.data, ' ', cell.size)))
            return 0;
        if (cells)
            cells[count] = cell;
    }
    return count;
}
