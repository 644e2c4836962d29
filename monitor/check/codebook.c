#include "codebook.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/base/number.h"

/* In thresholds. Halfway between two levels is still far from both. */
static const double TOLERANCES_PER_LEVEL = 10;

typedef enum { HOLDING_UNKNOWN, HOLDING_STATES, HOLDING_NUMBERS } Holding;

typedef struct {
    Holding holding;
    double *values; /* in the order of their levels */
    size_t count;
} Page;

struct Codebook {
    const CheckConfig *config;
    size_t numeric; /* how many signals are known to hold numbers */
    Page pages[];
};

Codebook *codebook_create(const CheckConfig *config)
{
    Codebook *book = allocate(1, sizeof *book + config->names.count * sizeof(Page));
    book->config = config;
    for (size_t k = 0; k < config->names.count; k++)
        book->pages[k].holding = config->traits[k].is_state ? HOLDING_STATES : HOLDING_UNKNOWN;
    return book;
}

Codebook *codebook_copy(const Codebook *book)
{
    if (!book || codebook_has_only_numbers(book))
        return NULL;
    size_t signals = book->config->names.count;
    Codebook *copy = duplicate(book, 1, sizeof *book + signals * sizeof(Page));
    for (Page *page = copy->pages; page < copy->pages + signals; page++)
        page->values = duplicate(page->values, page->count, sizeof *page->values);
    return copy;
}

void codebook_destroy(Codebook *book)
{
    for (size_t k = 0; book && k < book->config->names.count; k++)
        free(book->pages[k].values);
    free(book);
}

bool codebook_has_only_numbers(const Codebook *book)
{
    return book->numeric == book->config->names.count;
}

bool codebook_holds_states(const Codebook *book, size_t signal)
{
    return book && book->pages[signal].holding == HOLDING_STATES;
}

double codebook_step(const Codebook *book, size_t signal)
{
    return TOLERANCES_PER_LEVEL * book->config->threshold * book->config->signals[signal].tolerance;
}

static double level_of(Codebook *book, size_t signal, double value)
{
    Page *page = &book->pages[signal];
    size_t place = 0;
    while (place < page->count && !values_are_equal(page->values[place], value))
        place++;
    if (place == MOST_LEVELS)
        return NAN;
    if (place == page->count) {
        page->values = reallocate(page->values, ++page->count, sizeof *page->values);
        page->values[place] = value;
    }
    double level = (double)(place + 1) * codebook_step(book, signal);
    return isnormal(level) ? level : NAN;
}

double codebook_code(Codebook *book, size_t signal, double value)
{
    Page *page = &book->pages[signal];
    const SkoroSignal *limits = &book->config->signals[signal];
    if (!is_state(value) && !book->config->traits[signal].is_state) {
        Holding before = page->holding;
        page->holding = HOLDING_NUMBERS;
        book->numeric += before != HOLDING_NUMBERS;
        /* No line may join a level to a number. */
        return before == HOLDING_STATES ? NAN : value;
    }
    if (page->holding == HOLDING_NUMBERS || limits->relative > 0 || limits->wrap > 0)
        return NAN;
    page->holding = HOLDING_STATES;
    return level_of(book, signal, value);
}

double codebook_value(const Codebook *book, size_t signal, double level)
{
    const Page *page = &book->pages[signal];
    double steps = level / codebook_step(book, signal), place = rint(steps) - 1;
    bool is_level = fabs(steps - rint(steps)) < 1e-6 && place >= 0 && place < (double)page->count;
    return is_level ? page->values[(size_t)place] : NAN;
}

static Excerpt name_of(double value)
{
    Excerpt name = {""};
    if (is_state(value))
        snprintf(name.text, sizeof name.text, "\"%.60s\"", state_name(value));
    else if (!isnan(value))
        snprintf(name.text, sizeof name.text, "%s", number_text(value).text);
    text_make_printable(name.text);
    return name;
}

Excerpt codebook_name(const Codebook *book, size_t signal, double level)
{
    return name_of(codebook_value(book, signal, level));
}

void codebook_explain(const Codebook *book, size_t signal, double value, double time, Problem *why)
{
    if (!isfinite(value) && !is_state(value))
        problem_set(why, "is %s at t=%.14g, so it cannot be compared",
                    isnan(value) ? "NaN" : "infinite", time);
    else if (book->pages[signal].count == MOST_LEVELS)
        problem_set(why, "is %s at t=%.14g, and a signal is limited to %d states; leave it out",
                    name_of(value).text, time, MOST_LEVELS);
    else
        problem_set(why,
                    "is %s at t=%.14g, and states cannot be compared as numbers; if all its values "
                    "are states, give it `state: true`",
                    name_of(value).text, time);
}
