#include "unit_columns.h"

#define UNIT_WORDS "unit|units|uom|einheit"

static bool has_column(const CsvDialect *dialect, bool (*fits)(const char *name))
{
    for (size_t k = 0; k < dialect->column_count; k++) {
        if (fits(dialect->columns[k].name))
            return true;
    }
    return false;
}

static bool names_signals(const char *name)
{
    return name_label_hint(name) == LABEL_HINT_SIGNAL;
}

/* A column called unit may also name the unit under test, and an unnamed one may hold the
 * gear N. */
static bool holds_units(const CsvDialect *dialect, const CsvColumn *column)
{
    const Names *words = &column->words;
    if (column->is_setting || column->texts == 0 ||
        (column->name[0] != '\0' && !name_has_word(text_of(column->name), UNIT_WORDS)))
        return false;
    size_t known = 0, alike = 0;
    bool is_unmistakable = false;
    for (size_t k = 0; k < words->count; k++) {
        Text word = text_of(words->items[k]);
        known += unit_is_known(word);
        alike += word.data[0] >= 'a' && !strpbrk(word.data, "0123456789") &&
                 units_are_convertible(word, text_of(words->items[0]));
        is_unmistakable |= word.size > 1 || word.data[0] == 'V';
    }
    if (column->name[0] == '\0')
        return known == words->count && is_unmistakable;
    return 2 * known > words->count || (alike > 1 && alike == words->count) ||
           (has_column(dialect, name_suggests_value) &&
            (alike == words->count || (known > 0 && has_column(dialect, names_signals))));
}

/* Whether a name such as speed_unit or "Unit (speed)" mentions the other. */
static bool mentions(const char *name, const char *other)
{
    Excerpt bare = text_excerpt(name_without_unit(other, &(Text){0}));
    const char *at = bare.text[0] != '\0' ? strcasestr(name, bare.text) : NULL;
    return at && name_has_only_words(
                     text_of(at == name ? at + strlen(bare.text)
                                        : text_excerpt((Text){name, (size_t)(at - name)}).text),
                     UNIT_WORDS);
}

/* The column that its name mentions goes first, then one called value, and then the nearest. */
static CsvColumn *find_owner(CsvDialect *dialect, size_t index)
{
    CsvColumn *best = NULL;
    size_t best_rank = SIZE_MAX;
    for (size_t k = 0; k < dialect->column_count; k++) {
        CsvColumn *column = &dialect->columns[k];
        if (k == index || column->unit_column != NO_NAME ||
            (column->numbers == 0 && !name_suggests_value(column->name)))
            continue;
        size_t rank = mentions(dialect->columns[index].name, column->name)     ? 0
                      : column_time_hint(column) >= TIME_HINT_LETTER || k == 0 ? SIZE_MAX
                      : name_suggests_value(column->name)                      ? 1
                      : k < index                                              ? 2 * (index - k)
                                  : 2 * (k - index) + 1;
        if (rank < best_rank) {
            best = column;
            best_rank = rank;
        }
    }
    return best;
}

void unit_columns_find(CsvDialect *dialect)
{
    for (size_t index = 0; index < dialect->column_count; index++) {
        CsvColumn *units = &dialect->columns[index];
        CsvColumn *owner = holds_units(dialect, units) ? find_owner(dialect, index) : NULL;
        if (!owner)
            continue;
        units->holds_units = true;
        owner->unit_column = index;
        for (size_t k = 0; k < units->words.count; k++)
            column_note_unit(owner, text_of(units->words.items[k]));
    }
}
