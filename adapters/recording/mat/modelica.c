#include "modelica.h"

#include <math.h>

#include "adapters/base/memory.h"

typedef struct {
    bool is_transposed;
    TextLines names, descriptions;
    const MatVariable *parameters, *trajectories;
    /* For each name, its matrix (0 time, 1 parameters, 2 trajectories) and its column from 1, which
     * is negative for a negated alias. Null in version 1.0, whose columns are in the order of the
     * names. */
    double *matrices, *columns;
    MatTimeBase time_base;
} ModelicaResult;

static size_t width_of(const ModelicaResult *result, const MatVariable *matrix)
{
    if (!variable_holds(matrix, VARIABLE_NUMBERS) || variable_size(matrix) == 0)
        return 0;
    return result->is_transposed ? matrix->rows : matrix->columns;
}

static MatSlice column_of(const ModelicaResult *result, const MatVariable *matrix, size_t column)
{
    return slice_of_line(matrix, !result->is_transposed, column);
}

/* Finds "rad" in a description such as "Angle of the joint [rad|deg]". The second unit is only for
 * display. */
static Excerpt unit_of(const ModelicaResult *result, size_t index)
{
    const char *text = index < result->descriptions.count ? result->descriptions.items[index] : "";
    const char *open = strrchr(text, '[');
    if (!open || open[strlen(open) - 1] != ']' || (open > text && open[-1] != ' '))
        return (Excerpt){""};
    return text_excerpt((Text){open + 1, strcspn(open + 1, "|:]")});
}

static void add_variable(MatCatalogue *catalogue, const ModelicaResult *result, size_t index)
{
    const char *name = result->names.items[index];
    double matrix = result->matrices ? result->matrices[index] : 2;
    double column = result->columns ? result->columns[index] : (double)index + 1;
    const MatVariable *data = matrix == 1   ? result->parameters
                              : matrix == 2 ? result->trajectories
                                            : NULL;
    if (matrix == 0 || (index == 0 && column == 1))
        return;
    if (!data || !(fabs(column) >= 1 && fabs(column) <= (double)width_of(result, data))) {
        catalogue->has_failed = true;
        problem_set(
            &catalogue->problem,
            "%s: it is damaged: \"%s\" points at a column that is not there; simulate again",
            catalogue->contents->file, text_excerpt(text_of(name)).text);
        return;
    }
    MatSeries series = {result->time_base, column_of(result, data, (size_t)fabs(column) - 1),
                        column < 0};
    /* A parameter becomes a constant signal with two samples, at the first and last times
     * simulated. */
    if (matrix == 1) {
        series.time_base.slice.stride *= series.time_base.slice.count - 1;
        series.values.stride = 0;
        series.values.count = series.time_base.slice.count = 2;
    }
    catalogue_add(catalogue, name, unit_of(result, index).text, series);
}

static bool read_tables(MatCatalogue *catalogue, const MatVariable *file, ModelicaResult *result)
{
    const MatVariable *info = variable_field(file, "dataInfo");
    Problem *problem = &catalogue->problem;
    if (!matio_process_read_text(catalogue->matio, variable_field(file, info ? "name" : "names"),
                                 result->is_transposed, &result->names, problem) ||
        !matio_process_read_text(catalogue->matio, variable_field(file, "description"),
                                 result->is_transposed, &result->descriptions, problem))
        return false;
    result->parameters = variable_field(file, "data_1");
    result->trajectories = variable_field(file, info ? "data_2" : "data");
    if (result->names.count == 0 || width_of(result, result->trajectories) == 0 ||
        (info &&
         (width_of(result, info) < 2 || column_of(result, info, 0).count != result->names.count)))
        return FAIL(problem,
                    "%s: it is a Modelica result that lacks its names or its trajectories; let the "
                    "simulation finish, and copy the file again",
                    catalogue->contents->file);
    return !info ||
           ((result->matrices = catalogue_numbers(catalogue, column_of(result, info, 0))) &&
            (result->columns = catalogue_numbers(catalogue, column_of(result, info, 1))));
}

bool modelica_add(MatCatalogue *catalogue, const MatVariable *file)
{
    TextLines class = {0};
    catalogue->has_failed = !matio_process_read_text(
        catalogue->matio, variable_field(file, "Aclass"), false, &class, &catalogue->problem);
    bool is_result = class.count > 0 && strcmp(class.items[0], "Atrajectory") == 0;
    ModelicaResult result = {.is_transposed =
                                 class.count > 3 && strcmp(class.items[3], "binTrans") == 0};
    text_lines_free(&class);
    if (!is_result)
        return false;
    catalogue->layout = "a Modelica result";
    catalogue->has_failed = !read_tables(catalogue, file, &result);
    if (!catalogue->has_failed)
        result.time_base =
            catalogue_time_base(catalogue, column_of(&result, result.trajectories, 0),
                                result.names.items[0], unit_of(&result, 0).text);
    for (size_t k = 0; !catalogue->has_failed && k < result.names.count; k++)
        add_variable(catalogue, &result, k);
    text_lines_free(&result.names);
    text_lines_free(&result.descriptions);
    free(result.matrices);
    free(result.columns);
    return true;
}
