#include "conversion.h"

#include <inttypes.h>

#include "adapters/base/memory.h"
#include "adapters/sample/formula.h"
#include "adapters/sample/sample.h"

/* As the standard numbers them. */
typedef enum {
    IDENTITY,
    LINEAR,
    RATIONAL,
    FORMULA,
    TABLE_WITH_LINES,
    TABLE,
    RANGES,
    VALUE_TO_TEXT,
    RANGE_TO_TEXT,
    TEXT_TO_VALUE,
    TEXT_TO_TEXT,
    BITS_TO_TEXT,
} Rule;

enum { FIXED_LINKS = 4, FIXED_BYTES = 24, MAX_DEPTH = 8 };

/* What a key leads to: a text, a further conversion, or neither. */
typedef struct {
    uint64_t text;
    double state; /* 0 until it is prepared, and if the text is empty */
    Conversion *further;
} Target;

struct Conversion {
    Rule rule;
    uint64_t unit;
    double *numbers;
    size_t count;
    Target *targets; /* the last is for what matches no key */
    size_t target_count;
    char *flaw;
    Formula *formula;
    bool is_read, is_prepared;
};

static bool find(Conversions *all, MdfFile *file, uint64_t link, size_t depth, Conversion **found,
                 Problem *problem);

static bool has_its_parts(const Conversion *conversion)
{
    size_t count = conversion->count, targets = conversion->target_count;
    switch (conversion->rule) {
    case LINEAR:
        return count >= 2;
    case RATIONAL:
        return count >= 6;
    case FORMULA:
        return targets >= 1;
    case TABLE_WITH_LINES:
    case TABLE:
        return count >= 2 && count % 2 == 0;
    case RANGES:
        return count % 3 == 1;
    case VALUE_TO_TEXT:
        return targets == count + 1;
    case RANGE_TO_TEXT:
        return count % 2 == 0 && targets == count / 2 + 1;
    default:
        return true;
    }
}

static bool read_numbers(Conversion *conversion, MdfFile *file, const Block *block,
                         Problem *problem)
{
    size_t bytes = conversion->count * sizeof(double);
    if (!(conversion->numbers = mdf_allocate(file, bytes, problem)) ||
        !mdf_read(file, block->body + FIXED_BYTES, conversion->numbers, bytes, problem))
        return false;
    for (double *number = conversion->numbers; number < conversion->numbers + conversion->count;
         number++)
        *number =
            stored_number(bits_as_float(bytes_load(number, sizeof *number, false), sizeof *number));
    return true;
}

static bool read_targets(Conversions *all, Conversion *conversion, MdfFile *file,
                         const Block *block, size_t depth, Problem *problem)
{
    if (!(conversion->targets =
              mdf_allocate(file, conversion->target_count * sizeof(Target), problem)))
        return false;
    for (size_t k = 0; k < conversion->target_count; k++) {
        Target *target = &conversion->targets[k];
        Block pointed = {0};
        if (!block_link(file, block, FIXED_LINKS + k, &target->text, problem) ||
            (target->text != 0 && !block_read(file, target->text, "TX|MD|CC", &pointed, problem)))
            return false;
        if (!block_is(&pointed, "CC"))
            continue;
        target->text = 0;
        if (!find(all, file, pointed.at, depth + 1, &target->further, problem))
            return false;
        if (target->further->flaw && !conversion->flaw)
            conversion->flaw = string_copy(target->further->flaw);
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

/* A parser takes much memory, so one is kept only for a channel that is wanted. */
static bool compile(Conversion *conversion, MdfFile *file, bool keeps, Problem *problem)
{
    char *text = block_text(file, conversion->targets[0].text, problem);
    if (!text)
        return false;
    Formula *formula = formula_of_x(text, problem);
    if (!formula && !conversion->flaw)
        conversion->flaw =
            string_print("its formula \"%s\" is not understood", text_excerpt(text_of(text)).text);
    if (keeps)
        conversion->formula = formula;
    else
        formula_destroy(formula);
    free(text);
    return !keeps || formula;
}

static bool read_conversion(Conversions *all, Conversion *conversion, MdfFile *file, uint64_t link,
                            size_t depth, Problem *problem)
{
    Block block;
    if (!block_read(file, link, "CC", &block, problem))
        return false;
    *conversion =
        (Conversion){block.bytes[0], block.links[1], .count = little_endian(block.bytes + 6, 2),
                     .target_count = little_endian(block.bytes + 4, 2)};
    if (block.size < FIXED_BYTES + conversion->count * sizeof(double) || !has_its_parts(conversion))
        return DAMAGED(file, problem, link, "a conversion lacks some of its parts");
    if (conversion->rule > RANGE_TO_TEXT && conversion->rule != BITS_TO_TEXT)
        conversion->flaw =
            string_print("its conversion, of type %u, is not for numbers", conversion->rule);
    if (conversion->rule > RANGE_TO_TEXT)
        conversion->target_count = 0;
    conversion->is_read =
        read_numbers(conversion, file, &block, problem) &&
        read_targets(all, conversion, file, &block, depth, problem) &&
        (conversion->rule != FORMULA || compile(conversion, file, false, problem));
    return conversion->is_read;
}

static bool find(Conversions *all, MdfFile *file, uint64_t link, size_t depth, Conversion **found,
                 Problem *problem)
{
    NumberText key;
    snprintf(key.text, sizeof key.text, "%" PRIx64, link);
    size_t known = all->places.count, place = names_add(&all->places, text_of(key.text));
    if (place == known) {
        all->items = reallocate((void *)all->items, known + 1, sizeof(Conversion *));
        all->items[place] = allocate(1, sizeof(Conversion));
    }
    *found = all->items[place];
    if (depth > MAX_DEPTH || (place < known && !(*found)->is_read))
        return DAMAGED(file, problem, link, "its conversions lead round a circle");
    return place < known || read_conversion(all, *found, file, link, depth, problem);
}

bool conversions_find(Conversions *all, MdfFile *file, uint64_t link, Conversion **found,
                      Problem *problem)
{
    *found = NULL;
    return link == 0 || find(all, file, link, 0, found, problem);
}

void conversions_free(Conversions *all)
{
    for (size_t k = 0; k < all->places.count; k++) {
        free(all->items[k]->numbers);
        free(all->items[k]->targets);
        free(all->items[k]->flaw);
        formula_destroy(all->items[k]->formula);
        free(all->items[k]);
    }
    free((void *)all->items);
    names_free(&all->places);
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

static const Target *target_for(const Conversion *conversion, double raw, bool is_integer)
{
    size_t k = 0;
    while (k + 1 < conversion->target_count &&
           !(conversion->rule == VALUE_TO_TEXT
                 ? raw == conversion->numbers[k]
                 : is_within(raw, &conversion->numbers[2 * k], is_integer)))
        k++;
    return &conversion->targets[k];
}

static bool changes_nothing(const Conversion *conversion)
{
    return !conversion || conversion->rule == IDENTITY ||
           (conversion->rule == LINEAR && conversion->numbers[0] == 0 &&
            conversion->numbers[1] == 1);
}

bool conversion_names_states(const Conversion *conversion)
{
    if (!conversion || (conversion->rule != VALUE_TO_TEXT && conversion->rule != RANGE_TO_TEXT))
        return false;
    for (size_t k = 0; k < conversion->target_count; k++) {
        if (!changes_nothing(conversion->targets[k].further))
            return false;
    }
    /* A list of states names 0 or 1, and a list of errors the largest numbers. */
    const Target *rest = &conversion->targets[conversion->target_count - 1];
    return rest->further ? target_for(conversion, 0, true)->text != 0 ||
                               target_for(conversion, 1, true)->text != 0
                         : conversion->target_count > 1;
}

bool conversion_prepare(Conversion *conversion, MdfFile *file, Problem *problem)
{
    if (!conversion || conversion->is_prepared)
        return true;
    conversion->is_prepared = true;
    if (conversion->rule == FORMULA)
        return compile(conversion, file, true, problem);
    for (Target *target = conversion->targets;
         target < conversion->targets + conversion->target_count; target++) {
        char *text = block_text(file, target->text, problem);
        if (!text)
            return false;
        text_make_printable(text);
        /* A text that can be no state leaves its number to stand for it. */
        state_named(text_of(text), &target->state);
        free(text);
        if (!conversion_prepare(target->further, file, problem))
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
    if (conversion->rule == TABLE)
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

/* As a number, what has a name is converted like what has none. */
static double follow(const Conversion *conversion, double raw, Manner manner)
{
    const Target *target = target_for(conversion, raw, manner.is_integer),
                 *rest = &conversion->targets[conversion->target_count - 1];
    if (manner.as_states && is_state(target->state))
        return target->state;
    return conversion_apply(target->further ? target->further : rest->further, raw, manner);
}

double conversion_apply(const Conversion *conversion, double raw, Manner manner)
{
    const double *p = conversion ? conversion->numbers : NULL;
    switch (conversion ? conversion->rule : IDENTITY) {
    case LINEAR:
        return p[1] * raw + p[0];
    case RATIONAL:
        return (p[0] * raw * raw + p[1] * raw + p[2]) / (p[3] * raw * raw + p[4] * raw + p[5]);
    case FORMULA:
        return formula_value(conversion->formula, &raw, NULL);
    case TABLE_WITH_LINES:
    case TABLE:
        return look_up(conversion, raw);
    case RANGES:
        return look_up_range(conversion, raw, manner.is_integer);
    case VALUE_TO_TEXT:
    case RANGE_TO_TEXT:
        return follow(conversion, raw, manner);
    default:
        return raw;
    }
}
