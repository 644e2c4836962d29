#include "state_levels.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/base/number.h"

/* In thresholds. Halfway between two levels is still far from both. */
static const double TOLERANCES_PER_LEVEL = 10;

typedef enum { OWNER_UNKNOWN, OWNER_STATES, OWNER_NUMBERS } PartitionOwner;

typedef struct {
    PartitionOwner holding;
    double *values; /* in the order of their levels */
    size_t count;
} Page;

struct StateLevels {
    const CheckConfig *config;
    size_t numeric; /* how many signals are known to hold numbers */
    Page pages[];
};

StateLevels *state_levels_create(const CheckConfig *config)
{
    StateLevels *state_levels =
        allocate(1, sizeof *state_levels + config->names.count * sizeof(Page));
    state_levels->config = config;
    for (size_t k = 0; k < config->names.count; k++)
        state_levels->pages[k].holding = config->traits[k].is_state ? OWNER_STATES : OWNER_UNKNOWN;
    return state_levels;
}

StateLevels *state_levels_copy(const StateLevels *state_levels)
{
    if (!state_levels || state_levels_has_only_numbers(state_levels))
        return NULL;
    size_t signals = state_levels->config->names.count;
    StateLevels *copy = duplicate(state_levels, 1, sizeof *state_levels + signals * sizeof(Page));
    for (Page *page = copy->pages; page < copy->pages + signals; page++)
        page->values = duplicate(page->values, page->count, sizeof *page->values);
    return copy;
}

void state_levels_destroy(StateLevels *state_levels)
{
    for (size_t k = 0; state_levels && k < state_levels->config->names.count; k++)
        free(state_levels->pages[k].values);
    free(state_levels);
}

bool state_levels_has_only_numbers(const StateLevels *state_levels)
{
    return state_levels->numeric == state_levels->config->names.count;
}

bool state_levels_holds_states(const StateLevels *state_levels, size_t signal)
{
    return state_levels && state_levels->pages[signal].holding == OWNER_STATES;
}

double state_levels_step(const StateLevels *state_levels, size_t signal)
{
    return TOLERANCES_PER_LEVEL * state_levels->config->threshold *
           state_levels->config->signals[signal].tolerance;
}

static double level_of(StateLevels *state_levels, size_t signal, double value)
{
    Page *page = &state_levels->pages[signal];
    size_t place = 0;
    while (place < page->count && !values_are_equal(page->values[place], value))
        place++;
    if (place == MAX_STATE_LEVELS)
        return NAN;
    if (place == page->count) {
        page->values = reallocate(page->values, ++page->count, sizeof *page->values);
        page->values[place] = value;
    }
    double level = (double)(place + 1) * state_levels_step(state_levels, signal);
    return isnormal(level) ? level : NAN;
}

double state_levels_code(StateLevels *state_levels, size_t signal, double value)
{
    Page *page = &state_levels->pages[signal];
    const SkoroSignal *limits = &state_levels->config->signals[signal];
    if (!is_state(value) && !state_levels->config->traits[signal].is_state) {
        PartitionOwner before = page->holding;
        page->holding = OWNER_NUMBERS;
        state_levels->numeric += before != OWNER_NUMBERS;
        /* No line may join a level to a number. */
        return before == OWNER_STATES ? NAN : value;
    }
    if (page->holding == OWNER_NUMBERS || limits->relative > 0 || limits->wrap > 0)
        return NAN;
    page->holding = OWNER_STATES;
    return level_of(state_levels, signal, value);
}

double state_levels_value(const StateLevels *state_levels, size_t signal, double level)
{
    const Page *page = &state_levels->pages[signal];
    double steps = level / state_levels_step(state_levels, signal), place = rint(steps) - 1;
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

Excerpt state_levels_name(const StateLevels *state_levels, size_t signal, double level)
{
    return name_of(state_levels_value(state_levels, signal, level));
}

void state_levels_explain(const StateLevels *state_levels, size_t signal, double value, double time,
                          Problem *why)
{
    if (!isfinite(value) && !is_state(value))
        problem_set(why, "is %s at t=%.14g, so it cannot be compared",
                    isnan(value) ? "NaN" : "infinite", time);
    else if (state_levels->pages[signal].count == MAX_STATE_LEVELS)
        problem_set(why, "is %s at t=%.14g, and a signal is limited to %d states; leave it out",
                    name_of(value).text, time, MAX_STATE_LEVELS);
    else
        problem_set(why,
                    "is %s at t=%.14g, and states cannot be compared as numbers; if all its values "
                    "are states, give it `state: true`",
                    name_of(value).text, time);
}
