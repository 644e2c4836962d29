#include "file_options.h"

#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/model/archive.h"
#include "adapters/os/console.h"
#include "monitor/files/analysis/alignment.h"
#include "monitor/files/setup/input_report.h"

const Option SELECTION_OPTIONS[] = {
    {"--signals", "A,B", "use only these signals; * is a wildcard"},
    {"--ignore", "A,B", "leave out these signals"},
    {0},
};

const Option READING_OPTIONS[] = {
    {"--time", "NAME", "the time column (default: detected from its name and values)"},
    {"--time-unit", "UNIT", "s, ms, us, ns, min and so on (default: the file's own unit, or s)"},
    {"--period", "D", "the interval between rows, for a file with no time column"},
    {"--nan", "skip", "treat NaN as \"not sampled\""},
    {"--separator", "C", "the cell separator of a text file: a character, tab or space"},
    {"--decimal", "C", "the decimal mark of a text file: point or comma"},
    {"--header-row", "N", "the line that has the column names, counting from 1; or none"},
    {"--data-row", "N", "the line on which the data begins"},
    {"--date-order", "ORDER", "dmy, mdy or ymd, for dates such as 03/04/2026"},
    {"--name-column", "A,B", "the columns that name each row's signal in a long table; or none"},
    {"--value-column", "C", "the column that has the values in a long table"},
    {0},
};

const Option ORIGIN_OPTIONS[] = {
    {"--time-origin", "WHEN",
     "count time from the first row (first), or from when a condition holds"},
    RENAME_OPTION,
    {"--derive", "NAME=FORMULA",
     "compute a signal if a file lacks it; when given for one file, always"},
    {"--max-gap", "D", "a longer step between two timestamps is a gap"},
    {0},
};

const Option COMPARISON_OPTIONS[] = {
    {"--tolerance", "[NAME=]X",
     "the value tolerance of all signals or one; X% is relative to the range"},
    {"--floor", "X", "the minimum for a tolerance that is given as X%"},
    {"--time-tolerance", "D", "the time tolerance, such as 20ms; 0 compares at equal times"},
    {"--align", "D", "first shift the system by the best constant offset, up to D either way"},
    {"--smooth", "D", "apply a running median of this duration to both sides"},
    {"--config", "FILE", "take the checks from a config; later configs and options override it"},
    {"--norm", "NORM", "how signals are combined: linf (default), l1 or l2"},
    {"--threshold", "X", "the largest distance that conforms (default 1)"},
    {"--window", "W", "match only segments that are at most W segments from equal time"},
    {"--each", NULL, "give every signal its own retiming"},
    {"--hold", NULL, "hold each value until the next sample, instead of interpolating"},
    {"--from", "T", "ignore samples before this time"},
    {"--until", "T", "ignore samples after this time"},
    {"--json", NULL, "print the result as JSON"},
    {0},
};

const Option MODEL_OPTIONS[] = {
    {"--step", "D", "an FMU's step size (default: its own, or the system's sample times)"},
    {"--start-time", "T", "an FMU's time at the first sample of a run"},
    {"--parameter", "NAME=X", "set a parameter of an FMU"},
    {"--input", "NAME=SIGNAL",
     "feed an FMU's input from a signal (default: the one of the same name)"},
    {"--timeout", "D", "stop an FMU that does not answer for this long (default 15s)"},
    {"--max-memory", "SIZE", "stop an FMU that uses more memory than this (default 2GiB)"},
    {0},
};

/* Returns the rows of the table whose option was given. A flag's row holds the value that the flag
 * stands for, and any other row gets the option's value. */
static Overrides find_overrides(const Arguments *arguments, const Override *table, size_t side)
{
    Overrides found = {0};
    for (; table->key; table++) {
        const char *value = option_value_for(arguments, table->option, side);
        if (value)
            found.items[found.count++] =
                (Override){table->key, table->option, table->text ? table->text : value};
    }
    return found;
}

static OptionValues find_values(const Arguments *arguments, const char *name, size_t side)
{
    OptionValues values = {allocate(arguments->given_count, sizeof(char *)), 0};
    for (size_t k = 0; k < arguments->given_count; k++) {
        if (arguments->given[k].side == side && strcmp(arguments->given[k].name, name) == 0)
            values.items[values.count++] = arguments->given[k].value;
    }
    return values;
}

static bool file_request_from(const Arguments *arguments, size_t side, FileRequest *request,
                              Problem *problem)
{
    static const Override STREAM_KEYS[] = {
        {"nan", "--nan", NULL},
        {"separator", "--separator", NULL},
        {"decimal", "--decimal", NULL},
        {"header_row", "--header-row", NULL},
        {"data_row", "--data-row", NULL},
        {"date_order", "--date-order", NULL},
        {"name_column", "--name-column", NULL},
        {"value_column", "--value-column", NULL},
        {"time_origin", "--time-origin", NULL},
        {"max_gap", "--max-gap", NULL},
        {0},
    };
    const char *unit = option_value_for(arguments, "--time-unit", side),
               *period = option_value_for(arguments, "--period", side);
    *request = (FileRequest){arguments->operands[side],
                             option_value_for(arguments, "--time", side),
                             .overrides = find_overrides(arguments, STREAM_KEYS, side),
                             .derived = find_values(arguments, "--derive", EITHER_SIDE),
                             .own_derived = find_values(arguments, "--derive", side),
                             .renamed = find_values(arguments, "--rename", EITHER_SIDE),
                             .own_renamed = find_values(arguments, "--rename", side)};
    if (unit && !time_unit_read(text_of(unit), &request->unit))
        return FAIL(problem, "--time-unit must be one such as s, ms, us, ns or min, not \"%s\"",
                    unit);
    return !period ||
           (duration_parse(text_of(period), &request->period) && isnormal(request->period) &&
            request->period > 0) ||
           FAIL(problem, "--period must be a duration such as 10ms, not \"%s\"", period);
}

/* Leaves `seconds` unchanged unless the option was given. */
static bool read_duration(const Arguments *arguments, const char *option, double *seconds,
                          Problem *problem)
{
    const char *text = option_value(arguments, option);
    return !text || (duration_parse(text_of(text), seconds) && *seconds >= 0 && *seconds <= 1e15) ||
           FAIL(problem, "%s must be a duration such as 10ms, not \"%s\"", option, text);
}

static ModelRequest model_request_from(const Arguments *arguments)
{
    static const Override MODEL_KEYS[] = {
        {"step", "--step", NULL},
        {"start_time", "--start-time", NULL},
        {"timeout", "--timeout", NULL},
        {"max_memory", "--max-memory", NULL},
        {0},
    };
    return (ModelRequest){find_overrides(arguments, MODEL_KEYS, EITHER_SIDE),
                          find_values(arguments, "--parameter", EITHER_SIDE),
                          find_values(arguments, "--input", EITHER_SIDE)};
}

/* A model has no text to parse, and takes its time from the system. */
static void warn_of_options_for_model(const Arguments *arguments)
{
    for (size_t k = 0; k < arguments->given_count; k++) {
        const GivenOption *given = &arguments->given[k];
        if (given->side == SKORO_REFERENCE &&
            !text_is_one_of(text_of(given->name), "--derive|--rename|--max-gap") &&
            archive_is_fmu(arguments->operands[0]))
            log_line("warning: --reference-%s is not used, since the reference is a model",
                     given->name + strlen("--"));
    }
}

bool request_from(const Arguments *arguments, Request *request, Problem *problem)
{
    static const Override CHECK_KEYS[] = {
        {"time_tolerance", "--time-tolerance", NULL},
        {"norm", "--norm", NULL},
        {"threshold", "--threshold", NULL},
        {"window", "--window", NULL},
        {"horizon", "--horizon", NULL},
        {"from", "--from", NULL},
        {"until", "--until", NULL},
        {"when", "--when", NULL},
        {"settle", "--settle", NULL},
        {"ends", "--ends", NULL},
        {"each", "--each", "true"},
        {"interpolation", "--hold", "hold"},
        {0},
    };
    *request = (Request){.model = model_request_from(arguments),
                         .configs = find_values(arguments, "--config", EITHER_SIDE),
                         .tolerances = find_values(arguments, "--tolerance", EITHER_SIDE),
                         .signals = find_values(arguments, "--signals", EITHER_SIDE),
                         .ignored = find_values(arguments, "--ignore", EITHER_SIDE),
                         .overrides = find_overrides(arguments, CHECK_KEYS, EITHER_SIDE),
                         .smooth = NAN,
                         .early = NAN,
                         .late = NAN};
    warn_of_options_for_model(arguments);
    for (size_t side = 0; side < 2 && side < arguments->operand_count; side++) {
        if (!file_request_from(arguments, side, &request->files[side], problem))
            return false;
    }
    if (!read_duration(arguments, "--smooth", &request->smooth, problem) ||
        !read_duration(arguments, "--early", &request->early, problem) ||
        !read_duration(arguments, "--late", &request->late, problem) ||
        !read_duration(arguments, "--align", &request->align, problem))
        return false;
    const char *floor = option_value(arguments, "--floor");
    return !floor || (number_parse(text_of(floor), &request->floor) && request->floor > 0) ||
           FAIL(problem, "--floor must be a number above 0, such as 0.01, not \"%s\"", floor);
}

void request_free(Request *request)
{
    free((void *)request->configs.items);
    free((void *)request->tolerances.items);
    free((void *)request->model.parameters.items);
    free((void *)request->model.inputs.items);
    free((void *)request->signals.items);
    free((void *)request->ignored.items);
    for (size_t side = 0; side < 2; side++) {
        free((void *)request->files[side].derived.items);
        free((void *)request->files[side].own_derived.items);
        free((void *)request->files[side].renamed.items);
        free((void *)request->files[side].own_renamed.items);
    }
}

FileReader *reader_from(const Request *request, StreamConfig *stream, Problem *problem)
{
    if (!archive_require_no_fmu(request->files[0].path, problem) ||
        !request_override(&request->files[0], stream, problem))
        return NULL;
    ReadOptions options = request_read_options(&request->files[0], stream);
    /* The stream says in which unit to send timestamps, which need not be the file's own. A count
     * or a pair of fields has only one meaning. */
    if (stream->encoding.time.kind == TIMESTAMP_FIELD)
        options.stream_time.field = NULL;
    options.stream_time.unit = ONE_SECOND;
    FileReader *reader = file_reader_open(request->files[0].path, &options, problem);
    if (reader)
        file_reader_log_warnings(reader);
    return reader;
}

ExitStatus with_open_file(const Arguments *arguments, FileWork *work, Problem *problem)
{
    Request request;
    StreamConfig stream;
    stream_config_init(&stream);
    FileReader *reader =
        request_from(arguments, &request, problem) && request_model(&request, &stream, problem)
            ? reader_from(&request, &stream, problem)
            : NULL;
    bool is_done = reader && work(reader, &request, &stream, arguments, problem);
    if (reader)
        file_reader_log_warnings(reader);
    file_reader_close(reader);
    stream_config_free(&stream);
    request_free(&request);
    return is_done ? EXIT_DONE : EXIT_BAD_INPUT;
}

Comparison *comparison_from(const Request *request, bool prints_table, Problem *problem)
{
    Comparison *comparison = comparison_open(request, problem);
    if (comparison && request->align > 0 && !alignment_apply(comparison, request->align, problem)) {
        comparison_close(comparison);
        return NULL;
    }
    if (comparison && !(prints_table && isatty(STDOUT_FILENO) && isatty(STDERR_FILENO)))
        input_report_log_left_out(comparison);
    return comparison;
}
