#include "logs.h"

#include "adapters/base/memory.h"

static bool holds_times(const Variable *time)
{
    return variable_holds(time, VARIABLE_NUMBERS) && variable_size(time) > 0;
}

/* time, and signals(i).values and .label. Logged states have a block's name too. */
static void add_structure_with_time(Catalogue *catalogue, const Variable *log, const char *path,
                                    Clocks *clocks)
{
    const Variable *time = variable_field(log, "time");
    const Variable *signals = variable_field(log, "signals"), *signal = NULL;
    for (size_t k = 0; (signal = variable_element(signals, k)); k++) {
        const Variable *values = variable_field(signal, "values");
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
        /* Logged as a plain "Structure", its time is empty, and tout stands beside it. */
        Clock clock = holds_times(time) ? catalogue_clock(catalogue, slice_of_all(time), "time", "")
                                        : clocks_choose(clocks, catalogue, values);
        catalogue_add_array(catalogue, name, NULL, values, clock);
        free(name);
    }
}

/* The one of X that Y(i).XIndex counts to; null if there is none. */
static const Variable *axis_of(Catalogue *catalogue, const Variable *log, const Variable *signal)
{
    const Variable *index = variable_field(signal, "XIndex");
    double *number = variable_holds(index, VARIABLE_NUMBERS) && variable_size(index) == 1
                         ? catalogue_numbers(catalogue, slice_of_all(index))
                         : NULL;
    double place = number ? *number : 1;
    free(number);
    return place >= 1 && place <= MAX_VARIABLES
               ? variable_element(variable_field(log, "X"), (size_t)place - 1)
               : NULL;
}

static void add_control_desk_signal(Catalogue *catalogue, const Variable *log,
                                    const Variable *signal)
{
    const Variable *axis = axis_of(catalogue, log, signal),
                   *values = variable_field(signal, "Data");
    char *path = catalogue_text(catalogue, variable_field(signal, "Path"));
    char *leaf = catalogue_text(catalogue, variable_field(signal, "Name"));
    char *unit = catalogue_text(catalogue, variable_field(signal, "Unit"));
    char *time_unit = catalogue_text(catalogue, variable_field(axis, "Unit"));
    char *name = string_print("%s%s%s", path, path[0] != '\0' ? "/" : "", leaf);
    const Variable *time = variable_field(axis, "Data");
    Clock clock = holds_times(time) ? catalogue_clock(catalogue, slice_of_all(time), "X", time_unit)
                                    : (Clock){0};
    catalogue_add_array(catalogue, name, unit, values, clock);
    free(path);
    free(leaf);
    free(unit);
    free(time_unit);
    free(name);
}

static bool first_has(const Variable *log, const char *list, const char *field)
{
    return variable_field(variable_element(variable_field(log, list), 0), field) != NULL;
}

bool logs_add(Catalogue *catalogue, const Variable *log, const char *path, Clocks *clocks)
{
    if (variable_field(log, "time") && first_has(log, "signals", "values")) {
        catalogue->layout = "a structure with time";
        add_structure_with_time(catalogue, log, path, clocks);
        return true;
    }
    if (!first_has(log, "X", "Data") || !first_has(log, "Y", "Data") ||
        !first_has(log, "Y", "Name"))
        return false;
    catalogue->layout = "a ControlDesk export";
    const Variable *signal = NULL;
    for (size_t k = 0; (signal = variable_element(variable_field(log, "Y"), k)); k++)
        add_control_desk_signal(catalogue, log, signal);
    return true;
}
