#include "arrays.h"

#include "adapters/base/memory.h"
#include "clocks.h"
#include "logs.h"

enum { MAX_DEPTH = 16 };

/* Where a variable stands. */
typedef struct {
    Catalogue *catalogue;
    Clocks *clocks;
    size_t depth;
} Place;

static bool may_hold_samples(const Variable *variable)
{
    return variable->kind == VARIABLE_STRUCT || variable->kind == VARIABLE_LIST ||
           (variable->kind == VARIABLE_NUMBERS && variable_size(variable) > 1);
}

/* The only part that may hold samples, besides the clocks; or else null. */
static const Variable *lone_part(const Variable *whole, const Clocks *clocks)
{
    const Variable *lone = NULL;
    for (size_t k = 0; k < whole->part_count; k++) {
        const Variable *part = variable_part(whole, k);
        if (!may_hold_samples(part) || clocks_include(clocks, part))
            continue;
        if (lone)
            return NULL;
        lone = part;
    }
    return lone;
}

/* A table with time in its first column; or in its first row, as a To File block writes it. */
static bool add_table(Catalogue *catalogue, const Variable *matrix, const char *name)
{
    if (matrix->kind != VARIABLE_NUMBERS || matrix->rows < 2 || matrix->columns < 2 ||
        matrix->pages != 1 || catalogue->options->period > 0)
        return false;
    bool has_columns = matrix->rows >= matrix->columns;
    Slice time = slice_of_line(matrix, has_columns, 0);
    if (!slice_advances(catalogue, time))
        return false;
    char *time_name = string_print("%s[1]", name);
    Clock clock = catalogue_clock(catalogue, time, time_name, "");
    free(time_name);
    size_t width = variable_size(matrix) / time.count;
    for (size_t k = 1; k < width; k++) {
        char *own = width > 2 ? string_print("%s[%zu]", name, k + 1) : string_copy(name);
        catalogue_add(catalogue, own, NULL,
                      (MatSeries){clock, slice_of_line(matrix, has_columns, k), false});
        free(own);
    }
    return true;
}

static void add_variable(Place place, const Variable *variable, const char *name);

/* An empty name leaves the fields' own names as they are. */
static void add_fields(Place place, const Variable *scope, const char *name)
{
    char *prefix = string_print("%s%s", name, name[0] != '\0' ? "." : "");
    Clocks clocks = clocks_find(place.catalogue, scope, prefix, place.clocks);
    const Variable *lone = lone_part(scope, &clocks);
    /* speed.time and speed.data are the signal speed. */
    bool is_one_signal = lone && clocks.count > 0 && scope->name[0] != '\0' &&
                         text_is_one_of(text_of(lone->name), "data|value|values");
    for (size_t k = 0; k < scope->part_count; k++) {
        const Variable *field = variable_part(scope, k);
        if (clocks_include(&clocks, field))
            continue;
        char *own = is_one_signal && field == lone
                        ? string_copy(name[0] != '\0' ? name : scope->name)
                        : string_print("%s%s", prefix, field->name);
        add_variable((Place){place.catalogue, &clocks, place.depth + 1}, field, own);
        free(own);
    }
    clocks_finish(&clocks, place.catalogue);
    free(prefix);
}

/* A list of single values, as a log of one struct for each row is, gets one line and not thousands.
 */
static bool add_list(Place place, const Variable *list, const char *name)
{
    const Variable *first = variable_element(list, 0);
    bool holds_arrays = first && first->kind == VARIABLE_NUMBERS && may_hold_samples(first);
    for (size_t k = 0; first && k < first->part_count; k++)
        holds_arrays |= may_hold_samples(variable_part(first, k));
    for (size_t k = 0; holds_arrays && k < list->part_count; k++) {
        char *own = string_print("%s[%zu]", name, k + 1);
        add_variable((Place){place.catalogue, place.clocks, place.depth + 1},
                     variable_part(list, k), own);
        free(own);
    }
    return holds_arrays;
}

static void add_variable(Place place, const Variable *variable, const char *name)
{
    Catalogue *catalogue = place.catalogue;
    if (variable->kind == VARIABLE_STRUCT && place.depth < MAX_DEPTH) {
        if (!logs_add(catalogue, variable, name, place.clocks))
            add_fields(place, variable, name);
        return;
    }
    if (variable->kind == VARIABLE_LIST && place.depth < MAX_DEPTH &&
        add_list(place, variable, name))
        return;
    Clock clock = clocks_choose(place.clocks, catalogue, variable);
    if (clock.slice.count == 0 && add_table(catalogue, variable, name))
        return;
    catalogue_add_array(catalogue, name, NULL, variable, clock);
}

void arrays_add(Catalogue *catalogue, const Variable *file)
{
    Place top = {.catalogue = catalogue};
    const Variable *lone = lone_part(file, &(Clocks){0});
    /* A struct that holds everything is often named after its run, so its name is left off. */
    if (!variable_holds(lone, VARIABLE_STRUCT)) {
        if (!logs_add(catalogue, file, "signals", NULL))
            add_fields(top, file, "");
    } else {
        if (!logs_add(catalogue, lone, lone->name, NULL))
            add_fields(top, lone, "");
        for (size_t k = 0; k < file->part_count; k++) {
            const Variable *other = variable_part(file, k);
            if (other != lone)
                add_variable(top, other, other->name);
        }
    }
    /* The columns of a lone matrix have only their places to go by. */
    catalogue->contents->is_nameless =
        variable_holds(lone, VARIABLE_NUMBERS) && !variable_is_vector(lone);
}
