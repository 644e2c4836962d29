#include "clocks.h"

#include "adapters/base/memory.h"
#include "adapters/recording/naming.h"

enum { MAX_CLOCKS = 1000 };

typedef struct {
    Catalogue *catalogue;
    const Variable *scope;
    const char *prefix;
} Search;

typedef bool Test(const Search *search, const Variable *vector);

bool slice_advances(Catalogue *catalogue, Slice slice)
{
    double *times = catalogue_numbers(catalogue, slice);
    bool advances = times && times[slice.count - 1] > times[0];
    for (size_t k = 1; advances && k < slice.count; k++)
        advances = times[k] >= times[k - 1];
    free(times);
    return advances;
}

/* What is left of t_speed, speedTime or t2; or all of a name with no such affix. */
static Text stem_of(const char *name)
{
    static const char *const AFFIXES[] = {"time_", "_time", "time", "Time", "t_", "_t"};
    Text text = text_of(name);
    for (size_t k = 0; k < COUNT_OF(AFFIXES); k++) {
        Text affix = text_of(AFFIXES[k]);
        if (text_starts_with(text, affix))
            return text_after(text, affix.size);
        if (text.size > affix.size && strcmp(name + text.size - affix.size, affix.data) == 0)
            return (Text){name, text.size - affix.size};
    }
    return name[0] == 't' && is_digit(name[1]) ? text_after(text, 1) : text;
}

static bool has_name(const Search *search, const Variable *vector, const char *wanted)
{
    char *whole = string_print("%s%s", search->prefix, vector->name);
    bool has = wanted && (strcmp(wanted, vector->name) == 0 || strcmp(wanted, whole) == 0);
    free(whole);
    return has;
}

static bool is_named(const Search *search, const Variable *vector)
{
    return has_name(search, vector, search->catalogue->options->time);
}

static bool rises(const Search *search, const Variable *vector)
{
    return slice_advances(search->catalogue, slice_of_all(vector));
}

/* A capital T is more likely a temperature. */
static bool is_called_time(const Search *search, const Variable *vector)
{
    const ReadOptions *options = search->catalogue->options;
    TimeSaid said = name_says_time(vector->name, NULL);
    if (said == TIME_SAID || strcmp(vector->name, "t") == 0 ||
        has_name(search, vector, options->stream_time))
        return true;
    const Variable *owner = variable_field(search->scope, text_excerpt(stem_of(vector->name)).text);
    return ((said == TIME_INITIAL && vector->name[0] == 't') ||
            (owner != vector && array_fits_clock(owner, variable_size(vector)))) &&
           rises(search, vector);
}

static bool is_hinted(const Search *search, const Variable *vector)
{
    return (name_says_time(vector->name, NULL) != TIME_NOT_SAID ||
            has_name(search, vector, search->catalogue->options->time_hint)) &&
           rises(search, vector);
}

static void add_those(Clocks *clocks, const Search *search, Test *passes)
{
    for (size_t k = 0; k < search->scope->part_count && clocks->count < MAX_CLOCKS; k++) {
        const Variable *field = variable_part(search->scope, k);
        if (!variable_is_vector(field) || !passes(search, field))
            continue;
        clocks->items = reallocate(clocks->items, clocks->count + 1, sizeof(Candidate));
        clocks->items[clocks->count++] =
            (Candidate){field, string_print("%s%s", search->prefix, field->name), false};
    }
}

static void forget(Clocks *clocks)
{
    for (size_t k = 0; k < clocks->count; k++)
        free(clocks->items[k].name);
    free(clocks->items);
    *clocks = (Clocks){.outer = clocks->outer};
}

/* With no name to go by, the time is the one vector that rises. */
static void settle_for_rising(Clocks *clocks, const Search *search)
{
    add_those(clocks, search, rises);
    Names names = {0};
    for (size_t k = 0; k < clocks->count; k++)
        names_add(&names, text_of(clocks->items[k].name));
    if (names.count > 0)
        contents_warn(search->catalogue->contents,
                      names.count == 1 ? "\"%s\" is taken as the time and is not compared, though "
                                         "nothing says that it is one; name the time with --time, "
                                         "or give --period if there is none"
                                       : "it is not clear which vector is the time; those that "
                                         "rise are: %s",
                      names_listing(&names).text);
    if (names.count > 1)
        forget(clocks);
    names_free(&names);
}

Clocks clocks_find(Catalogue *catalogue, const Variable *scope, const char *prefix, Clocks *outer)
{
    Search search = {catalogue, scope, prefix};
    Clocks clocks = {.outer = outer};
    add_those(&clocks, &search, is_named);
    if (clocks.count == 0)
        add_those(&clocks, &search, is_called_time);
    if (clocks.count == 0 && catalogue->options->period == 0 && (!outer || outer->count == 0))
        add_those(&clocks, &search, is_hinted);
    if (clocks.count == 0 && catalogue->options->period == 0 && !outer)
        settle_for_rising(&clocks, &search);
    return clocks;
}

void clocks_finish(Clocks *clocks, Catalogue *catalogue)
{
    for (size_t k = 0; k < clocks->count; k++) {
        if (!clocks->items[k].is_used)
            catalogue_set_aside(catalogue, clocks->items[k].name, USE_NEVER,
                                "it is a clock that no signal goes by");
    }
    forget(clocks);
}

bool clocks_include(const Clocks *clocks, const Variable *vector)
{
    for (size_t k = 0; k < clocks->count; k++) {
        if (clocks->items[k].vector == vector)
            return true;
    }
    return false;
}

/* A clock that shares a part of the array's name is best, and then one that is plainly for all. */
static size_t affinity(const Variable *clock, const Variable *array)
{
    Text stem = stem_of(clock->name), name = text_of(array->name);
    if (stem.size > 0 && stem.size <= name.size &&
        (text_starts_with(name, stem) ||
         text_starts_with(text_after(name, name.size - stem.size), stem)))
        return 2 + stem.size;
    return text_is_one_of(text_of(clock->name), "t|time|tout") ? 2 : 1;
}

Clock clocks_choose(Clocks *clocks, Catalogue *catalogue, const Variable *array)
{
    Candidate *best = NULL, *rival = NULL;
    for (size_t most = 0; clocks && !best; clocks = clocks->outer) {
        for (size_t k = 0; k < clocks->count; k++) {
            Candidate *clock = &clocks->items[k];
            size_t own = array_fits_clock(array, variable_size(clock->vector))
                             ? affinity(clock->vector, array)
                             : 0;
            rival = own > most ? NULL : own == most && best ? clock : rival;
            best = own > most ? clock : best;
            most = own > most ? own : most;
        }
    }
    if (!best)
        return (Clock){0};
    if (rival)
        contents_warn(catalogue->contents,
                      "\"%s\" is taken as the time, though it could be \"%s\"; name it with --time",
                      best->name, rival->name);
    best->is_used = true;
    return catalogue_clock(catalogue, slice_of_all(best->vector), best->name, "");
}
