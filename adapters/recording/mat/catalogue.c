#include "catalogue.h"

#include "adapters/base/memory.h"
#include "adapters/recording/name_hints.h"

enum { MAX_ELEMENTS = 4096 };

void catalogue_free(MatCatalogue *catalogue)
{
    matio_process_stop(catalogue->matio);
    free(catalogue->series);
    names_free(&catalogue->time_names);
    names_free(&catalogue->time_units);
    *catalogue = (MatCatalogue){0};
}

/* Arrays seldom state a unit, and a simulation's are in seconds whatever the rig sends. So a unit
 * smaller than a second applies only to timestamps that are at least 1 apart. */
static bool fits_stream_unit(MatCatalogue *catalogue, MatSlice slice)
{
    if (catalogue->options->stream_time.unit.per_second <= 1 || slice.count == 0)
        return false;
    double *times = catalogue_numbers(catalogue, slice);
    bool fits = times && times[slice.count - 1] - times[0] >= (double)(slice.count - 1);
    free(times);
    return fits;
}

MatTimeBase catalogue_time_base(MatCatalogue *catalogue, MatSlice slice, const char *name,
                                const char *unit)
{
    const ReadOptions *options = catalogue->options;
    const StreamTime *stream = &options->stream_time;
    MatTimeBase time_base = {slice, options->unit};
    if (!options->time && stream->field && strcmp(name, stream->field) == 0 &&
        (stream->period > 0 || (unit[0] == '\0' && fits_stream_unit(catalogue, slice))))
        time_base.unit = read_options_field_unit(options);
    if (time_base.unit.per_second == 0 && !time_unit_read(text_of(unit), &time_base.unit) &&
        !(name_time_hint(name, NULL) != TIME_HINT_NONE && name_time_unit(name, &time_base.unit)))
        time_base.unit = ONE_SECOND;
    names_add(&catalogue->time_names, text_of(name));
    names_add(&catalogue->time_units, text_of(time_unit_text(time_base.unit).text));
    return time_base;
}

static MatTimeBase periodic_time_base(const MatCatalogue *catalogue, const MatVariable *array)
{
    if (!array || variable_size(array) <= 1 || catalogue->options->period <= 0)
        return (MatTimeBase){0};
    size_t longer = array->rows > array->columns ? array->rows : array->columns;
    return (MatTimeBase){{.count = array->pages > 1 ? array->pages : longer}, ONE_SECOND};
}

static Channel *add_channel(MatCatalogue *catalogue, const char *name, const char *unit,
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

void catalogue_add(MatCatalogue *catalogue, const char *name, const char *unit, MatSeries series)
{
    add_channel(catalogue, name, unit, series);
}

void catalogue_leave_out(MatCatalogue *catalogue, const char *name, ChannelUse use, const char *why)
{
    Channel *channel = add_channel(catalogue, name, NULL, (MatSeries){0});
    if (channel)
        channel_leave_out(channel, use, "%s", why);
}

bool array_has_length(const MatVariable *array, size_t samples)
{
    return variable_holds(array, VARIABLE_NUMBERS) && variable_size(array) > 0 &&
           (array->rows == samples ||
            (array->pages > 1 ? array->pages : array->columns) == samples);
}

static const char *why_unreadable(const MatVariable *array, MatTimeBase time_base)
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
        return array_has_length(array, time_base.slice.count)
                   ? "it has over 4096 values at each time; save those that matter"
                   : "no vector of time has its length; name one with --time, or give --period";
    default:
        return "it is not an array of numbers; save its samples as plain vectors";
    }
}

static void leave_array_out(MatCatalogue *catalogue, const char *name, const MatVariable *array,
                            MatTimeBase time_base)
{
    if (variable_holds(array, VARIABLE_TEXT))
        catalogue_leave_out(catalogue, name, USE_NEVER, "it is text");
    else if (!array || (array->kind == VARIABLE_NUMBERS && variable_size(array) <= 1))
        catalogue_leave_out(catalogue, name, USE_NEVER,
                            array && variable_size(array) == 1 ? "it is one number"
                                                               : "it is empty");
    else
        catalogue_leave_out(catalogue, name, USE_UNREADABLE, why_unreadable(array, time_base));
}

void catalogue_add_array(MatCatalogue *catalogue, const char *name, const char *unit,
                         const MatVariable *array, MatTimeBase time_base)
{
    time_base = time_base.slice.count > 0 ? time_base : periodic_time_base(catalogue, array);
    size_t samples = time_base.slice.count;
    size_t width = array_has_length(array, samples) ? variable_size(array) / samples : 0;
    if (width == 0 || width > MAX_ELEMENTS) {
        leave_array_out(catalogue, name, array, time_base);
        return;
    }
    /* Simulink puts time along the rows of a matrix, but along the last of three dimensions. */
    bool is_by_rows = array->rows == samples && array->pages != samples;
    for (size_t k = 0; k < width; k++) {
        char *own = width > 1 ? string_print("%s[%zu]", name, k + 1) : string_copy(name);
        MatSlice values = {array, is_by_rows ? k * samples : k, is_by_rows ? 1 : width, samples};
        catalogue_add(catalogue, own, unit, (MatSeries){time_base, values, false});
        free(own);
    }
}

char *catalogue_text(MatCatalogue *catalogue, const MatVariable *text)
{
    TextLines lines = {0};
    catalogue->has_failed =
        catalogue->has_failed ||
        !matio_process_read_text(catalogue->matio, text, false, &lines, &catalogue->problem);
    char *line = string_copy(lines.count > 0 ? lines.items[0] : "");
    text_lines_free(&lines);
    return line;
}

double *catalogue_numbers(MatCatalogue *catalogue, MatSlice slice)
{
    double *numbers = catalogue->has_failed ? NULL
                                            : matio_process_read_numbers(catalogue->matio, slice,
                                                                         &catalogue->problem);
    catalogue->has_failed = !numbers;
    return numbers;
}
