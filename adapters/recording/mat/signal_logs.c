#include "signal_logs.h"

#include "adapters/base/memory.h"

static bool holds_times(const MatVariable *time)
{
    return variable_holds(time, VARIABLE_NUMBERS) && variable_size(time) > 0;
}

/* Simulink's log has the fields time, signals(i).values and signals(i).label. A logged block state
 * is named by signals(i).blockName instead. */
static void add_structure_with_time(MatCatalogue *catalogue, const MatVariable *log,
                                    const char *path, TimeVectors *time_vectors)
{
    const MatVariable *time = variable_field(log, "time");
    const MatVariable *signals = variable_field(log, "signals"), *signal = NULL;
    for (size_t k = 0; (signal = variable_element(signals, k)); k++) {
        const MatVariable *values = variable_field(signal, "values");
        char *name = catalogue_text(catalogue, variable_field(signal, "label"));
        if (name[0] == '\0' || strcmp(name, "CSTATE") == 0 || strcmp(name, "DSTATE") == 0) {
            free(name);
            name = catalogue_text(catalogue, variable_field(signal, "blockName"));
        }
        if (name[0] == '\0') {
            free(name);
            name = variable_element(signals, 1) ? string_print("%s[%zu]", path, k + 1)
                                                : string_copy(path);
        }
        /* In a log saved as a plain "Structure", `time` is empty and a vector tout stands beside
         * the log. */
        MatTimeBase time_base = holds_times(time)
                                    ? catalogue_time_base(catalogue, slice_of_all(time), "time", "")
                                    : time_vectors_choose(time_vectors, catalogue, values);
        catalogue_add_array(catalogue, name, NULL, values, time_base);
        free(name);
    }
}

/* Returns the element of X that Y(i).XIndex refers to, or null if there is none. */
static const MatVariable *axis_of(MatCatalogue *catalogue, const MatVariable *log,
                                  const MatVariable *signal)
{
    const MatVariable *index = variable_field(signal, "XIndex");
    double *number = variable_holds(index, VARIABLE_NUMBERS) && variable_size(index) == 1
                         ? catalogue_numbers(catalogue, slice_of_all(index))
                         : NULL;
    double x_index = number ? *number : 1;
    free(number);
    return x_index >= 1 && x_index <= MAX_VARIABLES
               ? variable_element(variable_field(log, "X"), (size_t)x_index - 1)
               : NULL;
}

static void add_control_desk_signal(MatCatalogue *catalogue, const MatVariable *log,
                                    const MatVariable *signal)
{
    const MatVariable *axis = axis_of(catalogue, log, signal),
                      *values = variable_field(signal, "Data");
    char *path = catalogue_text(catalogue, variable_field(signal, "Path"));
    char *leaf = catalogue_text(catalogue, variable_field(signal, "Name"));
    char *unit = catalogue_text(catalogue, variable_field(signal, "Unit"));
    char *time_unit = catalogue_text(catalogue, variable_field(axis, "Unit"));
    char *name = string_print("%s%s%s", path, path[0] != '\0' ? "/" : "", leaf);
    const MatVariable *time = variable_field(axis, "Data");
    MatTimeBase time_base = holds_times(time)
                                ? catalogue_time_base(catalogue, slice_of_all(time), "X", time_unit)
                                : (MatTimeBase){0};
    catalogue_add_array(catalogue, name, unit, values, time_base);
    free(path);
    free(leaf);
    free(unit);
    free(time_unit);
    free(name);
}

static bool first_has(const MatVariable *log, const char *list, const char *field)
{
    return variable_field(variable_element(variable_field(log, list), 0), field) != NULL;
}

bool signal_logs_add(MatCatalogue *catalogue, const MatVariable *log, const char *path,
                     TimeVectors *time_vectors)
{
    if (variable_field(log, "time") && first_has(log, "signals", "values")) {
        catalogue->layout = "a structure with time";
        add_structure_with_time(catalogue, log, path, time_vectors);
        return true;
    }
    if (!first_has(log, "X", "Data") || !first_has(log, "Y", "Data") ||
        !first_has(log, "Y", "Name"))
        return false;
    catalogue->layout = "a ControlDesk export";
    const MatVariable *signal = NULL;
    for (size_t k = 0; (signal = variable_element(variable_field(log, "Y"), k)); k++)
        add_control_desk_signal(catalogue, log, signal);
    return true;
}
