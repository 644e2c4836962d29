#include "state_levels.h"

#include <math.h>

#include "adapters/base/memory.h"
#include "adapters/base/number.h"
#include "adapters/sample/unusable_value.h"

/* Levels lie this many tolerances apart, at the check's threshold, so that a value halfway between
 * two of them is still far from both. */
static const double TOLERANCES_PER_LEVEL = 10;

typedef enum { KIND_UNKNOWN, KIND_STATES, KIND_NUMBERS } ValueKind;

typedef struct {
    ValueKind kind;
    double *values; /* in the order of their levels; the table holds those that are states */
    size_t count;
} LevelTable;

struct StateLevels {
    const CheckConfig *config;
    size_t numeric_count; /* how many signals are known to hold numbers */
    LevelTable tables[];
};

StateLevels *state_levels_create(const CheckConfig *config)
{
    StateLevels *levels = allocate(1, sizeof *levels + config->names.count * sizeof(LevelTable));
    levels->config = config;
    for (size_t k = 0; k < config->names.count; k++)
        levels->tables[k].kind = config->traits[k].is_state ? KIND_STATES : KIND_UNKNOWN;
    return levels;
}

StateLevels *state_levels_copy(const StateLevels *levels)
{
    if (!levels || state_levels_has_only_numbers(levels))
        return NULL;
    size_t signals = levels->config->names.count;
    StateLevels *copy = duplicate(levels, 1, sizeof *levels + signals * sizeof(LevelTable));
    for (LevelTable *table = copy->tables; table < copy->tables + signals; table++) {
        table->values = duplicate(table->values, table->count, sizeof *table->values);
        for (size_t k = 0; k < table->count; k++)
            state_retain(table->values[k]);
    }
    return copy;
}

void state_levels_destroy(StateLevels *levels)
{
    for (size_t k = 0; levels && k < levels->config->names.count; k++) {
        for (size_t index = 0; index < levels->tables[k].count; index++)
            state_release(levels->tables[k].values[index]);
        free(levels->tables[k].values);
    }
    free(levels);
}

bool state_levels_has_only_numbers(const StateLevels *levels)
{
    return levels->numeric_count == levels->config->names.count;
}

bool state_levels_holds_states(const StateLevels *levels, size_t signal)
{
    return levels && levels->tables[signal].kind == KIND_STATES;
}

double state_levels_step(const StateLevels *levels, size_t signal)
{
    return TOLERANCES_PER_LEVEL * levels->config->threshold *
           levels->config->signals[signal].tolerance;
}

static double level_of(StateLevels *levels, size_t signal, double value)
{
    LevelTable *table = &levels->tables[signal];
    size_t index = 0;
    while (index < table->count && !values_are_equal(table->values[index], value))
        index++;
    if (index == table->count) {
        if (index == MAX_STATE_LEVELS || !state_retain(value))
            return NAN;
        table->values = reallocate(table->values, ++table->count, sizeof *table->values);
        table->values[index] = value;
    }
    double level = (double)(index + 1) * state_levels_step(levels, signal);
    return isnormal(level) ? level : NAN;
}

double state_levels_encode(StateLevels *levels, size_t signal, double value)
{
    LevelTable *table = &levels->tables[signal];
    const SkoroSignal *limits = &levels->config->signals[signal];
    if (!is_state(value) && !levels->config->traits[signal].is_state) {
        ValueKind before = table->kind;
        table->kind = KIND_NUMBERS;
        levels->numeric_count += before != KIND_NUMBERS;
        /* The first number after states becomes a blank, so that no line joins it to a level. */
        return before == KIND_STATES ? NAN : value;
    }
    if (table->kind == KIND_NUMBERS || limits->relative > 0 || limits->wrap > 0)
        return NAN;
    table->kind = KIND_STATES;
    return level_of(levels, signal, value);
}

double state_levels_value(const StateLevels *levels, size_t signal, double level)
{
    const LevelTable *table = &levels->tables[signal];
    double steps = level / state_levels_step(levels, signal), index = rint(steps) - 1;
    bool is_level = fabs(steps - rint(steps)) < 1e-6 && index >= 0 && index < (double)table->count;
    return is_level ? table->values[(size_t)index] : NAN;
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

Excerpt state_levels_name(const StateLevels *levels, size_t signal, double level)
{
    return name_of(state_levels_value(levels, signal, level));
}

void state_levels_explain(const StateLevels *levels, size_t signal, double value, double time,
                          Problem *why)
{
    if (is_unusable(value))
        problem_set(why, "is %s at t=%.14g, so it cannot be compared; %s",
                    unusable_description(value).text, time, unusable_remedy(value));
    else if (!isfinite(value) && !is_state(value))
        problem_set(why, "is %s at t=%.14g, so it cannot be compared",
                    isnan(value) ? "NaN" : "infinite", time);
    else if (is_state(value) && state_name(value)[0] == '\0')
        problem_set(why, "is one of more than %d different texts at t=%.14g; leave it out",
                    MAX_STATE_LEVELS, time);
    else if (levels->tables[signal].count == MAX_STATE_LEVELS)
        problem_set(why, "is %s at t=%.14g, and a signal is limited to %d states; leave it out",
                    name_of(value).text, time, MAX_STATE_LEVELS);
    else
        problem_set(why,
                    "is %s at t=%.14g, and states cannot be compared as numbers; if all its values "
                    "are states, give it `state: true`",
                    name_of(value).text, time);
}
