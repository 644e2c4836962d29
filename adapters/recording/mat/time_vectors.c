#include "time_vectors.h"

#include "adapters/base/memory.h"
#include "adapters/recording/name_hints.h"

enum { MAX_TIME_VECTORS = 1000 };

typedef struct {
    MatCatalogue *catalogue;
    const MatVariable *scope;
    const char *prefix;
} TimeSearch;

typedef bool VectorTest(const TimeSearch *search, const MatVariable *vector);

bool slice_advances(MatCatalogue *catalogue, MatSlice slice)
{
    double *times = catalogue_numbers(catalogue, slice);
    bool advances = times && times[slice.count - 1] > times[0];
    for (size_t k = 1; advances && k < slice.count; k++)
        advances = times[k] >= times[k - 1];
    free(times);
    return advances;
}

/* Removes the part that means time from a name such as t_speed, speedTime or t2. Any other name is
 * returned whole. */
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

static bool has_name(const TimeSearch *search, const MatVariable *vector, const char *wanted)
{
    char *whole = string_print("%s%s", search->prefix, vector->name);
    bool has = wanted && (strcmp(wanted, vector->name) == 0 || strcmp(wanted, whole) == 0);
    free(whole);
    return has;
}

static bool is_named(const TimeSearch *search, const MatVariable *vector)
{
    return has_name(search, vector, search->catalogue->options->time);
}

static bool rises(const TimeSearch *search, const MatVariable *vector)
{
    return slice_advances(search->catalogue, slice_of_all(vector));
}

/* A lower-case t is a time. A capital T is more likely a temperature. */
static bool is_called_time(const TimeSearch *search, const MatVariable *vector)
{
    const ReadOptions *options = search->catalogue->options;
    TimeHint hint = name_time_hint(vector->name, NULL);
    if (hint == TIME_HINT_CLEAR || strcmp(vector->name, "t") == 0 ||
        (has_name(search, vector, options->stream_time.field) && !options->stream_time.nanoseconds))
        return true;
    const MatVariable *owner =
        variable_field(search->scope, text_excerpt(stem_of(vector->name)).text);
    return ((hint == TIME_HINT_LETTER && vector->name[0] == 't') ||
            (owner != vector && array_has_length(owner, variable_size(vector)))) &&
           rises(search, vector);
}

static bool is_hinted(const TimeSearch *search, const MatVariable *vector)
{
    return (name_time_hint(vector->name, NULL) != TIME_HINT_NONE ||
            has_name(search, vector, search->catalogue->options->preferred_time)) &&
           rises(search, vector);
}

static void add_matching(TimeVectors *time_vectors, const TimeSearch *search, VectorTest *passes)
{
    for (size_t k = 0; k < search->scope->part_count && time_vectors->count < MAX_TIME_VECTORS;
         k++) {
        const MatVariable *field = variable_part(search->scope, k);
        if (!variable_is_vector(field) || !passes(search, field))
            continue;
        time_vectors->items =
            reallocate(time_vectors->items, time_vectors->count + 1, sizeof(TimeVector));
        time_vectors->items[time_vectors->count++] =
            (TimeVector){field, string_print("%s%s", search->prefix, field->name), false};
    }
}

static void clear(TimeVectors *time_vectors)
{
    for (size_t k = 0; k < time_vectors->count; k++)
        free(time_vectors->items[k].name);
    free(time_vectors->items);
    *time_vectors = (TimeVectors){.outer = time_vectors->outer};
}

/* If no name suggests a time, the time is the only vector that rises. */
static void guess_from_rising(TimeVectors *time_vectors, const TimeSearch *search)
{
    add_matching(time_vectors, search, rises);
    Names names = {0};
    for (size_t k = 0; k < time_vectors->count; k++)
        names_add(&names, text_of(time_vectors->items[k].name));
    if (names.count > 0)
        contents_warn(
            search->catalogue->contents,
            names.count == 1
                ? "\"%s\" is taken as the time and is not compared, though its name does not "
                  "suggest a time; name the time with --time, or give --period if there is none"
                : "it is not clear which vector is the time; the vectors that rise are: %s",
            names_listing(&names).text);
    if (names.count > 1)
        clear(time_vectors);
    names_free(&names);
}

TimeVectors time_vectors_find(MatCatalogue *catalogue, const MatVariable *scope, const char *prefix,
                              TimeVectors *outer)
{
    TimeSearch search = {catalogue, scope, prefix};
    TimeVectors time_vectors = {.outer = outer};
    add_matching(&time_vectors, &search, is_named);
    if (time_vectors.count == 0)
        add_matching(&time_vectors, &search, is_called_time);
    if (time_vectors.count == 0 && catalogue->options->period == 0 && (!outer || outer->count == 0))
        add_matching(&time_vectors, &search, is_hinted);
    if (time_vectors.count == 0 && catalogue->options->period == 0 && !outer)
        guess_from_rising(&time_vectors, &search);
    return time_vectors;
}

void time_vectors_finish(TimeVectors *time_vectors, MatCatalogue *catalogue)
{
    for (size_t k = 0; k < time_vectors->count; k++) {
        if (!time_vectors->items[k].is_used)
            catalogue_leave_out(catalogue, time_vectors->items[k].name, USE_NEVER,
                                "it is a time vector that no signal uses");
    }
    clear(time_vectors);
}

bool time_vectors_include(const TimeVectors *time_vectors, const MatVariable *vector)
{
    for (size_t k = 0; k < time_vectors->count; k++) {
        if (time_vectors->items[k].vector == vector)
            return true;
    }
    return false;
}

/* Ranks a time vector for an array. One that shares a part of the array's name is best, and next is
 * a general one such as t or tout. */
static size_t affinity(const MatVariable *candidate, const MatVariable *array)
{
    Text stem = stem_of(candidate->name), name = text_of(array->name);
    if (stem.size > 0 && stem.size <= name.size &&
        (text_starts_with(name, stem) ||
         text_starts_with(text_after(name, name.size - stem.size), stem)))
        return 2 + stem.size;
    return text_is_one_of(text_of(candidate->name), "t|time|tout") ? 2 : 1;
}

MatTimeBase time_vectors_choose(TimeVectors *time_vectors, MatCatalogue *catalogue,
                                const MatVariable *array)
{
    TimeVector *best = NULL, *rival = NULL;
    for (size_t best_affinity = 0; time_vectors && !best; time_vectors = time_vectors->outer) {
        for (size_t k = 0; k < time_vectors->count; k++) {
            TimeVector *candidate = &time_vectors->items[k];
            size_t own_affinity = array_has_length(array, variable_size(candidate->vector))
                                      ? affinity(candidate->vector, array)
                                      : 0;
            rival = own_affinity > best_affinity            ? NULL
                    : own_affinity == best_affinity && best ? candidate
                                                            : rival;
            best = own_affinity > best_affinity ? candidate : best;
            best_affinity = own_affinity > best_affinity ? own_affinity : best_affinity;
        }
    }
    if (!best)
        return (MatTimeBase){0};
    if (rival)
        contents_warn(catalogue->contents,
                      "\"%s\" is taken as the time, though it could be \"%s\"; name it with --time",
                      best->name, rival->name);
    best->is_used = true;
    return catalogue_time_base(catalogue, slice_of_all(best->vector), best->name, "");
}
