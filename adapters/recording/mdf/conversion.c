#include "conversion.h"

#include <inttypes.h>

#include "adapters/base/memory.h"
#include "adapters/sample/formula.h"
#include "adapters/sample/sample.h"

/* The MDF standard numbers the types in this order. */
typedef enum {
    IDENTITY,
    LINEAR,
    RATIONAL,
    FORMULA,
    INTERPOLATED_TABLE,
    TABLE,
    RANGES,
    VALUE_TO_TEXT,
    RANGE_TO_TEXT,
    TEXT_TO_VALUE,
    TEXT_TO_TEXT,
    BITS_TO_TEXT,
} ConversionType;

enum { FIXED_LINKS = 4, FIXED_BYTES = 24, MAX_DEPTH = 8 };

/* What a key of a table maps to: a text, a nested conversion, or neither. */
typedef struct {
    uint64_t text; /* a link, or 0 */
    double state;  /* the text as a state; 0 until prepared, or if the text is empty */
    Conversion *nested;
} TableEntry;

struct Conversion {
    ConversionType type;
    uint64_t unit;
    double *numbers; /* coefficients, or the table's keys and values */
    size_t count;
    TableEntry *entries; /* the last is the default, for a value that matches no key */
    size_t entry_count;
    char *flaw;
    Formula *formula;
    bool is_read, is_prepared;
};

static bool get_conversion(ConversionCache *cache, MdfFile *file, uint64_t link, size_t depth,
                           Conversion **found, Problem *problem);

static bool has_its_parts(const Conversion *conversion)
{
    size_t count = conversion->count, entries = conversion->entry_count;
    switch (conversion->type) {
    case LINEAR:
        return count >= 2;
    case RATIONAL:
        return count >= 6;
    case FORMULA:
        return entries >= 1;
    case INTERPOLATED_TABLE:
    case TABLE:
        return count >= 2 && count % 2 == 0;
    case RANGES:
        return count % 3 == 1;
    case VALUE_TO_TEXT:
        return entries == count + 1;
    case RANGE_TO_TEXT:
        return count % 2 == 0 && entries == count / 2 + 1;
    default:
        return true;
    }
}

static bool read_numbers(Conversion *conversion, MdfFile *file, const MdfBlock *block,
                         Problem *problem)
{
    size_t bytes = conversion->count * sizeof(double);
    if (!(conversion->numbers = mdf_allocate(file, bytes, problem)) ||
        !mdf_read(file, block->body + FIXED_BYTES, conversion->numbers, bytes, problem))
        return false;
    for (double *number = conversion->numbers; number < conversion->numbers + conversion->count;
         number++)
        *number = without_nan_payload(
            bits_as_float(bytes_load(number, sizeof *number, false), sizeof *number));
    return true;
}

static bool read_entries(ConversionCache *cache, Conversion *conversion, MdfFile *file,
                         const MdfBlock *block, size_t depth, Problem *problem)
{
    if (!(conversion->entries =
              mdf_allocate(file, conversion->entry_count * sizeof(TableEntry), problem)))
        return false;
    for (size_t k = 0; k < conversion->entry_count; k++) {
        TableEntry *entry = &conversion->entries[k];
        MdfBlock pointed = {0};
        if (!block_link(file, block, FIXED_LINKS + k, &entry->text, problem) ||
            (entry->text != 0 && !block_read(file, entry->text, "TX|MD|CC", &pointed, problem)))
            return false;
        if (!block_is(&pointed, "CC"))
            continue;
        entry->text = 0;
        if (!get_conversion(cache, file, pointed.at, depth + 1, &entry->nested, problem))
            return false;
        if (entry->nested->flaw && !conversion->flaw)
            conversion->flaw = string_copy(entry->nested->flaw);
    }
    return true;
}

static Formula *formula_of_x(const char *text, Problem *problem)
{
    Formula *formula = formula_create(text, problem);
    for (size_t k = 0; formula && k < formula_inputs(formula)->count; k++) {
        if (!text_is_one_of(text_of(formula_inputs(formula)->items[k]), "x|x1")) {
            problem_set(problem, "a formula has a variable other than X");
            formula_destroy(formula);
            return NULL;
        }
    }
    return formula;
}

/* A compiled formula takes much memory, so it is kept only for a picked channel. For the others
 * this only checks that it compiles. */
static bool compile(Conversion *conversion, MdfFile *file, bool keeps_formula, Problem *problem)
{
    char *text = block_text(file, conversion->entries[0].text, problem);
    if (!text)
        return false;
    Formula *formula = formula_of_x(text, problem);
    if (!formula && !conversion->flaw)
        conversion->flaw =
            string_print("its formula \"%s\" is not understood", text_excerpt(text_of(text)).text);
    if (keeps_formula)
        conversion->formula = formula;
    else
        formula_destroy(formula);
    free(text);
    return !keeps_formula || formula;
}

static bool read_conversion(ConversionCache *cache, Conversion *conversion, MdfFile *file,
                            uint64_t link, size_t depth, Problem *problem)
{
    MdfBlock block;
    if (!block_read(file, link, "CC", &block, problem))
        return false;
    *conversion =
        (Conversion){block.bytes[0], block.links[1], .count = little_endian(block.bytes + 6, 2),
                     .entry_count = little_endian(block.bytes + 4, 2)};
    if (block.size < FIXED_BYTES + conversion->count * sizeof(double) || !has_its_parts(conversion))
        return DAMAGED(file, problem, link, "a conversion lacks some of its parts");
    if (conversion->type > RANGE_TO_TEXT && conversion->type != BITS_TO_TEXT)
        conversion->flaw =
            string_print("its conversion, of type %u, is not for numbers", conversion->type);
    if (conversion->type > RANGE_TO_TEXT)
        conversion->entry_count = 0;
    conversion->is_read =
        read_numbers(conversion, file, &block, problem) &&
        read_entries(cache, conversion, file, &block, depth, problem) &&
        (conversion->type != FORMULA || compile(conversion, file, false, problem));
    return conversion->is_read;
}

static bool get_conversion(ConversionCache *cache, MdfFile *file, uint64_t link, size_t depth,
                           Conversion **found, Problem *problem)
{
    NumberText key;
    snprintf(key.text, sizeof key.text, "%" PRIx64, link);
    size_t known = cache->links.count, index = names_add(&cache->links, text_of(key.text));
    if (index == known) {
        cache->items = reallocate((void *)cache->items, known + 1, sizeof(Conversion *));
        cache->items[index] = allocate(1, sizeof(Conversion));
    }
    *found = cache->items[index];
    if (depth > MAX_DEPTH || (index < known && !(*found)->is_read))
        return DAMAGED(file, problem, link,
                       "its conversions form a cycle or are nested too deeply");
    return index < known || read_conversion(cache, *found, file, link, depth, problem);
}

bool conversion_cache_get(ConversionCache *cache, MdfFile *file, uint64_t link, Conversion **found,
                          Problem *problem)
{
    *found = NULL;
    return link == 0 || get_conversion(cache, file, link, 0, found, problem);
}

void conversion_cache_free(ConversionCache *cache)
{
    for (size_t k = 0; k < cache->links.count; k++) {
        free(cache->items[k]->numbers);
        free(cache->items[k]->entries);
        free(cache->items[k]->flaw);
        formula_destroy(cache->items[k]->formula);
        free(cache->items[k]);
    }
    free((void *)cache->items);
    names_free(&cache->links);
}

const char *conversion_flaw(const Conversion *conversion)
{
    return conversion ? conversion->flaw : NULL;
}

uint64_t conversion_unit(const Conversion *conversion)
{
    return conversion ? conversion->unit : 0;
}

static bool is_within(double raw, const double *range, bool is_integer)
{
    return raw >= range[0] &&
           (raw < range[1] || (raw == range[1] && (is_integer || raw == range[0])));
}

static const TableEntry *entry_for(const Conversion *conversion, double raw, bool is_integer)
{
    size_t k = 0;
    while (k + 1 < conversion->entry_count &&
           !(conversion->type == VALUE_TO_TEXT
                 ? raw == conversion->numbers[k]
                 : is_within(raw, &conversion->numbers[2 * k], is_integer)))
        k++;
    return &conversion->entries[k];
}

static bool changes_nothing(const Conversion *conversion)
{
    return !conversion || conversion->type == IDENTITY ||
           (conversion->type == LINEAR && conversion->numbers[0] == 0 &&
            conversion->numbers[1] == 1);
}

bool conversion_names_states(const Conversion *conversion)
{
    if (!conversion || (conversion->type != VALUE_TO_TEXT && conversion->type != RANGE_TO_TEXT))
        return false;
    for (size_t k = 0; k < conversion->entry_count; k++) {
        if (!changes_nothing(conversion->entries[k].nested))
            return false;
    }
    /* A table of states names 0 or 1, whereas a table of error codes names the largest numbers. */
    const TableEntry *fallback = &conversion->entries[conversion->entry_count - 1];
    return fallback->nested ? entry_for(conversion, 0, true)->text != 0 ||
                                  entry_for(conversion, 1, true)->text != 0
                            : conversion->entry_count > 1;
}

bool conversion_prepare(Conversion *conversion, MdfFile *file, Problem *problem)
{
    if (!conversion || conversion->is_prepared)
        return true;
    conversion->is_prepared = true;
    if (conversion->type == FORMULA)
        return compile(conversion, file, true, problem);
    for (TableEntry *entry = conversion->entries;
         entry < conversion->entries + conversion->entry_count; entry++) {
        char *text = block_text(file, entry->text, problem);
        if (!text)
            return false;
        text_make_printable(text);
        /* If the text is not a valid name for a state, the number is used instead. */
        state_intern(text_of(text), &entry->state);
        free(text);
        if (!conversion_prepare(entry->nested, file, problem))
            return false;
    }
    return true;
}

static double look_up(const Conversion *conversion, double raw)
{
    const double *pairs = conversion->numbers;
    size_t low = 0, high = conversion->count / 2 - 1;
    if (isnan(raw) || raw <= pairs[0] || raw >= pairs[2 * high])
        return isnan(raw) ? NAN : pairs[raw <= pairs[0] ? 1 : 2 * high + 1];
    while (high - low > 1)
        *(pairs[(low + high) / 2 * 2] <= raw ? &low : &high) = (low + high) / 2;
    const double *below = &pairs[2 * low], *above = &pairs[2 * high];
    if (conversion->type == TABLE)
        return raw - below[0] <= above[0] - raw ? below[1] : above[1];
    return below[1] + (above[1] - below[1]) * (raw - below[0]) / (above[0] - below[0]);
}

static double look_up_range(const Conversion *conversion, double raw, bool is_integer)
{
    const double *range = conversion->numbers, *end = range + conversion->count - 1;
    while (range < end && !is_within(raw, range, is_integer))
        range += 3;
    return range < end ? range[2] : *end;
}

/* When numbers are wanted, a value that has a name is converted by the table's default. */
static double look_up_text(const Conversion *conversion, double raw, ConversionMode mode)
{
    const TableEntry *entry = entry_for(conversion, raw, mode.is_integer),
                     *fallback = &conversion->entries[conversion->entry_count - 1];
    if (mode.as_states && is_state(entry->state))
        return entry->state;
    return conversion_apply(entry->nested ? entry->nested : fallback->nested, raw, mode);
}

double conversion_apply(const Conversion *conversion, double raw, ConversionMode mode)
{
    const double *p = conversion ? conversion->numbers : NULL;
    switch (conversion ? conversion->type : IDENTITY) {
    case LINEAR:
        return p[1] * raw + p[0];
    case RATIONAL:
        return (p[0] * raw * raw + p[1] * raw + p[2]) / (p[3] * raw * raw + p[4] * raw + p[5]);
    case FORMULA:
        return formula_value(conversion->formula, &raw, NULL);
    case INTERPOLATED_TABLE:
    case TABLE:
        return look_up(conversion, raw);
    case RANGES:
        return look_up_range(conversion, raw, mode.is_integer);
    case VALUE_TO_TEXT:
    case RANGE_TO_TEXT:
        return look_up_text(conversion, raw, mode);
    default:
        return raw;
    }
}
