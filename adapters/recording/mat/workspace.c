#include "workspace.h"

#include "adapters/base/memory.h"
#include "signal_logs.h"
#include "time_vectors.h"

enum { MAX_DEPTH = 16 };

/* The context of a variable: the time vectors around it, and how deeply it is nested. */
typedef struct {
    MatCatalogue *catalogue;
    TimeVectors *time_vectors;
    size_t depth;
} WorkspaceLevel;

static bool may_hold_samples(const MatVariable *variable)
{
    return variable->kind == VARIABLE_STRUCT || variable->kind == VARIABLE_LIST ||
           (variable->kind == VARIABLE_NUMBERS && variable_size(variable) > 1);
}

/* Returns the only part that may hold samples, apart from time vectors. Returns null if there is
 * none, or several. */
static const MatVariable *lone_part(const MatVariable *whole, const TimeVectors *time_vectors)
{
    const MatVariable *lone = NULL;
    for (size_t k = 0; k < whole->part_count; k++) {
        const MatVariable *part = variable_part(whole, k);
        if (!may_hold_samples(part) || time_vectors_include(time_vectors, part))
            continue;
        if (lone)
            return NULL;
        lone = part;
    }
    return lone;
}

/* Adds a matrix with the time in its first column, or in its first row as Simulink's To File block
 * writes it. Returns false for any other array. */
static bool add_table(MatCatalogue *catalogue, const MatVariable *matrix, const char *name)
{
    if (matrix->kind != VARIABLE_NUMBERS || matrix->rows < 2 || matrix->columns < 2 ||
        matrix->pages != 1 || catalogue->options->period > 0)
        return false;
    bool has_columns = matrix->rows >= matrix->columns;
    MatSlice time = slice_of_line(matrix, has_columns, 0);
    if (!slice_advances(catalogue, time))
        return false;
    char *time_name = string_print("%s[1]", name);
    MatTimeBase time_base = catalogue_time_base(catalogue, time, time_name, "");
    free(time_name);
    size_t width = variable_size(matrix) / time.count;
    for (size_t k = 1; k < width; k++) {
        char *own = width > 2 ? string_print("%s[%zu]", name, k + 1) : string_copy(name);
        catalogue_add(catalogue, own, NULL,
                      (MatSeries){time_base, slice_of_line(matrix, has_columns, k), false});
        free(own);
    }
    return true;
}

static void add_variable(WorkspaceLevel level, const MatVariable *variable, const char *name);

/* If `name` is empty, the fields' names get no prefix. */
static void add_fields(WorkspaceLevel level, const MatVariable *scope, const char *name)
{
    char *prefix = string_print("%s%s", name, name[0] != '\0' ? "." : "");
    TimeVectors time_vectors =
        time_vectors_find(level.catalogue, scope, prefix, level.time_vectors);
    const MatVariable *lone = lone_part(scope, &time_vectors);
    /* speed.time and speed.data are the signal speed. */
    bool is_one_signal = lone && time_vectors.count > 0 && scope->name[0] != '\0' &&
                         text_is_one_of(text_of(lone->name), "data|value|values");
    for (size_t k = 0; k < scope->part_count; k++) {
        const MatVariable *field = variable_part(scope, k);
        if (time_vectors_include(&time_vectors, field))
            continue;
        char *own = is_one_signal && field == lone
                        ? string_copy(name[0] != '\0' ? name : scope->name)
                        : string_print("%s%s", prefix, field->name);
        add_variable((WorkspaceLevel){level.catalogue, &time_vectors, level.depth + 1}, field, own);
        free(own);
    }
    time_vectors_finish(&time_vectors, level.catalogue);
    free(prefix);
}

/* Returns false for a list of single values, such as a log with one struct for each row. The caller
 * then leaves it out as one channel, and not as thousands. */
static bool add_list(WorkspaceLevel level, const MatVariable *list, const char *name)
{
    const MatVariable *first = variable_element(list, 0);
    bool holds_arrays = first && first->kind == VARIABLE_NUMBERS && may_hold_samples(first);
    for (size_t k = 0; first && k < first->part_count; k++)
        holds_arrays |= may_hold_samples(variable_part(first, k));
    for (size_t k = 0; holds_arrays && k < list->part_count; k++) {
        char *own = string_print("%s[%zu]", name, k + 1);
        add_variable((WorkspaceLevel){level.catalogue, level.time_vectors, level.depth + 1},
                     variable_part(list, k), own);
        free(own);
    }
    return holds_arrays;
}

static void add_variable(WorkspaceLevel level, const MatVariable *variable, const char *name)
{
    MatCatalogue *catalogue = level.catalogue;
    if (variable->kind == VARIABLE_STRUCT && level.depth < MAX_DEPTH) {
        if (!signal_logs_add(catalogue, variable, name, level.time_vectors))
            add_fields(level, variable, name);
        return;
    }
    if (variable->kind == VARIABLE_LIST && level.depth < MAX_DEPTH &&
        add_list(level, variable, name))
        return;
    MatTimeBase time_base = time_vectors_choose(level.time_vectors, catalogue, variable);
    if (time_base.slice.count == 0 && add_table(catalogue, variable, name))
        return;
    catalogue_add_array(catalogue, name, NULL, variable, time_base);
}

void workspace_add(MatCatalogue *catalogue, const MatVariable *file)
{
    WorkspaceLevel top = {.catalogue = catalogue};
    const MatVariable *lone = lone_part(file, &(TimeVectors){0});
    /* A struct that holds everything is often named after its run, so its name is left off. */
    if (!variable_holds(lone, VARIABLE_STRUCT)) {
        if (!signal_logs_add(catalogue, file, "signals", NULL))
            add_fields(top, file, "");
    } else {
        if (!signal_logs_add(catalogue, lone, lone->name, NULL))
            add_fields(top, lone, "");
        for (size_t k = 0; k < file->part_count; k++) {
            const MatVariable *other = variable_part(file, k);
            if (other != lone)
                add_variable(top, other, other->name);
        }
    }
    /* The columns of a lone matrix have no names, and are matched by position. */
    catalogue->contents->is_nameless =
        variable_holds(lone, VARIABLE_NUMBERS) && !variable_is_vector(lone);
}
