#include "catalogue.h"

#include "adapters/base/memory.h"
#include "adapters/recording/naming.h"

enum { MAX_ELEMENTS = 4096 };

void catalogue_free(Catalogue *catalogue)
{
    helper_stop(catalogue->helper);
    free(catalogue->series);
    names_free(&catalogue->clock_names);
    names_free(&catalogue->clock_units);
    *catalogue = (Catalogue){0};
}

Clock catalogue_clock(Catalogue *catalogue, Slice slice, const char *name, const char *unit)
{
    Clock clock = {slice, catalogue->options->unit};
    if (clock.unit.per_second == 0 && !time_unit_read(text_of(unit), &clock.unit) &&
        !(name_says_time(name, NULL) != TIME_NOT_SAID && name_says_time_unit(name, &clock.unit)))
        clock.unit = ONE_SECOND;
    names_add(&catalogue->clock_names, text_of(name));
    names_add(&catalogue->clock_units, text_of(time_unit_text(clock.unit).text));
    return clock;
}

static Clock even_clock(const Catalogue *catalogue, const Variable *array)
{
    if (!array || variable_size(array) <= 1 || catalogue->options->period <= 0)
        return (Clock){0};
    size_t longer = array->rows > array->columns ? array->rows : array->columns;
    return (Clock){{.count = array->pages > 1 ? array->pages : longer}, ONE_SECOND};
}

static Channel *add_channel(Catalogue *catalogue, const char *name, const char *unit,
                            MatSeries series)
{
    size_t count = catalogue->contents->count;
    if (count == MAX_CHANNELS) {
        catalogue->has_failed = true;
        problem_set(&catalogue->problem, "%s: it has over the limit of %d channels; save fewer",
                    catalogue->contents->file, MAX_CHANNELS);
    }
    if (catalogue->has_failed)
        return NULL;
    catalogue->series = grow(catalogue->series, count, sizeof series);
    catalogue->series[count] = series;
    return contents_add(catalogue->contents, name[0] != '\0' ? name : "unnamed", unit);
}

void catalogue_add(Catalogue *catalogue, const char *name, const char *unit, MatSeries series)
{
    add_channel(catalogue, name, unit, series);
}

void catalogue_set_aside(Catalogue *catalogue, const char *name, Use use, const char *why)
{
    Channel *channel = add_channel(catalogue, name, NULL, (MatSeries){0});
    if (channel)
        channel_set_aside(channel, use, "%s", why);
}

bool array_fits_clock(const Variable *array, size_t samples)
{
    return variable_holds(array, VARIABLE_NUMBERS) && variable_size(array) > 0 &&
           (array->rows == samples ||
            (array->pages > 1 ? array->pages : array->columns) == samples);
}

static const char *why_unreadable(const Variable *array, Clock clock)
{
    switch (array->kind) {
    case VARIABLE_OBJECT:
        return "it is a MATLAB object, such as a timeseries, table or Dataset, which only MATLAB "
               "can open; save its time and data as plain arrays, log as \"Structure With Time\", "
               "or export CSV with writetimetable";
    case VARIABLE_COMPLEX:
        return "it is complex; save its real() and imag(), or its abs()";
    case VARIABLE_SPARSE:
        return "it is sparse; save its full()";
    case VARIABLE_NUMBERS:
        return array_fits_clock(array, clock.slice.count)
                   ? "it has over 4096 values at each time; save those that matter"
                   : "no vector of time has its length; name one with --time, or give --period";
    default:
        return "it is no array of numbers; save its samples as plain vectors";
    }
}

static void set_array_aside(Catalogue *catalogue, const char *name, const Variable *array,
                            Clock clock)
{
    if (variable_holds(array, VARIABLE_TEXT))
        catalogue_set_aside(catalogue, name, USE_NEVER, "it is text");
    else if (!array || (array->kind == VARIABLE_NUMBERS && variable_size(array) <= 1))
        catalogue_set_aside(catalogue, name, USE_NEVER,
                            array && variable_size(array) == 1 ? "it is one number"
                                                               : "it is empty");
    else
        catalogue_set_aside(catalogue, name, USE_UNREADABLE, why_unreadable(array, clock));
}

void catalogue_add_array(Catalogue *catalogue, const char *name, const char *unit,
                         const Variable *array, Clock clock)
{
    clock = clock.slice.count > 0 ? clock : even_clock(catalogue, array);
    size_t samples = clock.slice.count;
    size_t width = array_fits_clock(array, samples) ? variable_size(array) / samples : 0;
    if (width == 0 || width > MAX_ELEMENTS) {
        set_array_aside(catalogue, name, array, clock);
        return;
    }
    /* Simulink puts time along the rows of a matrix, but along the last of three dimensions. */
    bool is_by_rows = array->rows == samples && array->pages != samples;
    for (size_t k = 0; k < width; k++) {
        char *own = width > 1 ? string_print("%s[%zu]", name, k + 1) : string_copy(name);
        Slice values = {array, is_by_rows ? k * samples : k, is_by_rows ? 1 : width, samples};
        catalogue_add(catalogue, own, unit, (MatSeries){clock, values, false});
        free(own);
    }
}

char *catalogue_text(Catalogue *catalogue, const Variable *text)
{
    Lines lines = {0};
    catalogue->has_failed =
        catalogue->has_failed ||
        !helper_read_text(catalogue->helper, text, false, &lines, &catalogue->problem);
    char *line = string_copy(lines.count > 0 ? lines.items[0] : "");
    lines_free(&lines);
    return line;
}

double *catalogue_numbers(Catalogue *catalogue, Slice slice)
{
    double *numbers = catalogue->has_failed
                          ? NULL
                          : helper_read_numbers(catalogue->helper, slice, &catalogue->problem);
    catalogue->has_failed = !numbers;
    return numbers;
}
