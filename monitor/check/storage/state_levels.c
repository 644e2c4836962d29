#include "state_levels.h"

#include <math.h>
#include <zlib.h>

#include "adapters/base/memory.h"
#include "adapters/base/number.h"
#include "adapters/sample/unusable_value.h"

/* Levels lie this many tolerances apart, at the check's threshold, so that a value halfway between
 * two of them is still far from both. */
static const double TOLERANCES_PER_LEVEL = 10;

/* With more ranks, levels would be too large for libskoro to match their changes precisely. Two
 * states of one rank keep their order of arrival. */
enum { RANKS = 256 };

typedef enum { KIND_UNKNOWN, KIND_STATES, KIND_NUMBERS } ValueKind;

typedef struct {
    double value;   /* a number or a state, which the level holds; a plain NaN if it is free */
    unsigned rank;  /* by the value's checksum */
    bool is_recent; /* a side has been at this level since state_levels_free_idle */
} Level;

typedef struct {
    ValueKind kind;
    Level *items;
    size_t count, free_count;
    size_t latest[2]; /* the place of the level that each side is at; or 0 */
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
        table->items = duplicate(table->items, table->count, sizeof *table->items);
        for (size_t k = 0; k < table->count; k++)
            state_retain(table->items[k].value);
    }
    return copy;
}

void state_levels_destroy(StateLevels *levels)
{
    for (size_t k = 0; levels && k < levels->config->names.count; k++) {
        for (size_t index = 0; index < levels->tables[k].count; index++)
            state_release(levels->tables[k].items[index].value);
        free(levels->tables[k].items);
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

static bool is_free(const Level *level)
{
    return isnan(level->value) && !is_state(level->value);
}

static size_t used_count(const LevelTable *table)
{
    return table->count - table->free_count;
}

static unsigned rank_of(double value)
{
    NumberText number = number_text(value + 0);
    Text name = text_of(is_state(value) ? state_name(value) : number.text);
    return (unsigned)(crc32_z(0, (const Bytef *)name.data, name.size) % RANKS);
}

/* Gives the value the lowest free level, and returns its index. */
static size_t add_level(LevelTable *table, double value)
{
    size_t index = 0;
    while (index < table->count && !is_free(&table->items[index]))
        index++;
    if (index < table->count)
        table->free_count--;
    else
        table->items = reallocate(table->items, ++table->count, sizeof *table->items);
    table->items[index] = (Level){value, rank_of(value), false};
    return index;
}

/* Counts from 1. Returns 0 if the value can get no place. */
static size_t place_of(LevelTable *table, double value)
{
    size_t index = 0;
    while (index < table->count && !values_are_equal(table->items[index].value, value))
        index++;
    if (index == table->count) {
        if (used_count(table) == MAX_STATE_LEVELS || !state_retain(value))
            return 0;
        index = add_level(table, value);
    }
    table->items[index].is_recent = true;
    return index + 1;
}

/* How many steps up the level in this place lies. */
static double steps_to(const LevelTable *table, size_t place)
{
    return place == 0 ? 0
                      : (double)((size_t)table->items[place - 1].rank * MAX_STATE_LEVELS + place);
}

double state_levels_encode(StateLevels *levels, SkoroSide side, size_t signal, double value)
{
    LevelTable *table = &levels->tables[signal];
    const SkoroSignal *limits = &levels->config->signals[signal];
    if (!is_state(value) && !levels->config->traits[signal].is_state) {
        levels->numeric_count += table->kind != KIND_NUMBERS;
        table->kind = KIND_NUMBERS;
        return value;
    }
    if (table->kind == KIND_NUMBERS || limits->relative > 0 || limits->wrap > 0)
        return NAN;
    table->kind = KIND_STATES;
    table->latest[side] = place_of(table, value);
    double level = steps_to(table, table->latest[side]) * state_levels_step(levels, signal);
    return isnormal(level) ? level : NAN;
}

bool state_levels_is_crowded(const StateLevels *levels)
{
    for (size_t k = 0; !state_levels_has_only_numbers(levels) && k < levels->config->names.count;
         k++) {
        if (used_count(&levels->tables[k]) > MAX_STATE_LEVELS / 2)
            return true;
    }
    return false;
}

static void free_idle(LevelTable *table)
{
    for (size_t k = 0; k < table->count; k++) {
        Level *level = &table->items[k];
        if (!level->is_recent && !is_free(level)) {
            state_release(level->value);
            level->value = NAN;
            table->free_count++;
        }
        level->is_recent = table->latest[0] == k + 1 || table->latest[1] == k + 1;
    }
}

void state_levels_free_idle(StateLevels *levels)
{
    for (size_t k = 0; k < levels->config->names.count; k++)
        free_idle(&levels->tables[k]);
}

size_t state_levels_place(const StateLevels *levels, size_t signal, double level)
{
    double steps = rint(level / state_levels_step(levels, signal));
    return steps >= 1 && steps <= RANKS * MAX_STATE_LEVELS
               ? ((size_t)steps - 1) % MAX_STATE_LEVELS + 1
               : 0;
}

double state_levels_value(const StateLevels *levels, size_t signal, double level)
{
    const LevelTable *table = &levels->tables[signal];
    double steps = level / state_levels_step(levels, signal);
    size_t place = state_levels_place(levels, signal, level);
    bool is_level = fabs(steps - rint(steps)) < 1e-6 && place > 0 && place <= table->count;
    return is_level ? table->items[place - 1].value : NAN;
}

void state_levels_compact(const StateLevels *levels, double *rows, size_t count)
{
    size_t signals = levels ? levels->config->names.count : 0;
    for (size_t k = 0; k < signals; k++) {
        for (size_t row = 0; row < count && state_levels_holds_states(levels, k); row++) {
            double *level = &rows[row * signals + k];
            if (!isnan(*level))
                *level =
                    (double)state_levels_place(levels, k, *level) * state_levels_step(levels, k);
        }
    }
}

void state_levels_renumber(const StateLevels *levels, size_t signal, double *values, size_t count,
                           size_t stride)
{
    const LevelTable *table = &levels->tables[signal];
    bool occurs[MAX_STATE_LEVELS + 1] = {0};
    unsigned numbers[MAX_STATE_LEVELS + 1] = {0};
    for (const double *level = values; level < values + count * stride; level += stride)
        occurs[state_levels_place(levels, signal, *level)] = true;
    for (size_t place = 1; place <= table->count; place++) {
        for (size_t other = 1; occurs[place] && other <= table->count; other++)
            numbers[place] += occurs[other] && steps_to(table, other) <= steps_to(table, place);
    }
    for (double *level = values; level < values + count * stride; level += stride)
        *level =
            numbers[state_levels_place(levels, signal, *level)] * state_levels_step(levels, signal);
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
    else if (used_count(&levels->tables[signal]) == MAX_STATE_LEVELS)
        problem_set(
            why, "is %s at t=%.14g, and a signal is limited to %d states at a time; leave it out",
            name_of(value).text, time, MAX_STATE_LEVELS);
    else if (levels->tables[signal].kind != KIND_NUMBERS)
        problem_set(why,
                    "is %s at t=%.14g, and `relative` and `wrap` apply only to numbers; if its "
                    "values are states, replace those with `state: true`",
                    name_of(value).text, time);
    else
        problem_set(why,
                    "is %s at t=%.14g, and states cannot be compared as numbers; if all its values "
                    "are states, give it `state: true`",
                    name_of(value).text, time);
}
