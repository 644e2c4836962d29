/* `skoro export` writes a recording as plain CSV, row by row. For an FMU, see export_model.h. */
#include "adapters/model/archive.h"
#include "adapters/os/console.h"
#include "adapters/recording/csv_writer.h"
#include "export_model.h"
#include "file_options.h"
#include "monitor/files/input/signal_selection.h"

static bool has_sample(const FileRow *row, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        if (!is_absent(row->values[k]))
            return true;
    }
    return false;
}

static bool write_rows(FileReader *reader, const Names *names, bool from_first, Problem *problem)
{
    Buffer text = {0};
    csv_add_header(&text, "t", names);
    TimeBase base = {.from_first = from_first};
    FileRow row;
    ReadResult result = READ_ROW;
    while (!ferror(stdout) && (result = file_reader_next(reader, &row, problem)) == READ_ROW) {
        if (row.begins_run)
            timebase_start(&base, row.timestamp);
        if (has_sample(&row, names->count))
            csv_add_row(&text, base.epoch, timebase_seconds(&base, row.timestamp), row.values,
                        names->count);
        if (text.size >= BYTES_PER_WRITE)
            print_and_free(&text);
    }
    if (result == READ_END)
        print_and_free(&text);
    buffer_free(&text);
    return result != READ_ERROR;
}

/* A channel keeps the name by which it was selected, unless --rename gives it a free one. */
static Names header_of(const SignalSelection *selection, const Contents *contents,
                       const StreamConfig *stream)
{
    SignalNames renamed = renaming_signal_names(contents, stream);
    Names header = {0};
    for (size_t k = 0; k < selection->names.count; k++) {
        size_t channel = selection->picks[k].channel;
        Text name = text_of(renamed.items[channel]);
        bool is_renamed = !text_equals(name, contents->channels[channel].name) &&
                          names_find(&selection->names, name) == NO_NAME &&
                          names_find(&header, name) == NO_NAME;
        names_add(&header, is_renamed ? name : text_of(selection->names.items[k]));
    }
    signal_names_free(&renamed);
    return header;
}

static bool export(FileReader *reader, const Request *request, const StreamConfig *stream,
                   const Arguments *arguments, Problem *problem)
{
    (void)arguments;
    if (stream->trigger)
        return FAIL(problem, "export accepts only `--time-origin first`, not the condition \"%s\"",
                    stream->trigger);
    const Contents *contents = file_reader_contents(reader);
    SignalSelection selection;
    bool is_done = signal_selection_choose(&selection, contents, request->signals, request->ignored,
                                           problem) &&
                   file_reader_select(reader, selection.picks, selection.names.count, problem);
    if (is_done)
        signal_selection_log(contents, request->signals);
    Names header = header_of(&selection, contents, stream);
    is_done = is_done && write_rows(reader, &header, stream->from_first, problem);
    names_free(&header);
    signal_selection_free(&selection);
    return is_done;
}

static void warn_of_reading_options(const Arguments *arguments)
{
    for (const Option *option = READING_OPTIONS; option->name; option++) {
        if (has_option(arguments, option->name))
            log_line("warning: %s is not used, since no recording is read", option->name);
    }
    if (has_option(arguments, "--time-origin"))
        log_line("warning: --time-origin is not used, since no recording is read");
}

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    if (archive_is_fmu(arguments->operands[0]) && arguments->operand_count == 1)
        warn_of_reading_options(arguments);
    if (archive_is_fmu(arguments->operands[0]))
        return export_model(arguments, problem) ? EXIT_DONE : EXIT_BAD_INPUT;
    if (arguments->operand_count == 1 && !has_option(arguments, "--until"))
        return with_open_file(arguments, export, problem);
    problem_set(problem, "%s is for a model, and %s is no FMU; usage: skoro export FILE",
                arguments->operand_count > 1 ? "a second file" : "--until", arguments->operands[0]);
    return EXIT_BAD_INPUT;
}

static const Option OPTIONS[] = {
    {"--time-origin", "first", "count time from the first row"},
    RENAME_OPTION,
    {"--until", "T", "run an FMU to this time (default: its stop time, or the end of INPUTS)"},
    {0},
};

const Command COMMAND_EXPORT = {
    .name = "export",
    .operands = "FILE [INPUTS]",
    .min_operands = 1,
    .max_operands = 2,
    .summary = "convert a recording, or a model's output, to plain CSV",
    .description =
        "Converts a CSV, MDF 4 or MAT file to plain CSV on standard output. The first\n"
        "column is the time t in seconds. Each signal follows, with an empty cell where\n"
        "it was not sampled. Anything that is left out is listed on standard error.\n"
        "If FILE is an FMU, it is run, either alone or on the recording INPUTS, and its\n"
        "outputs are written.",
    .options = {{.table = SELECTION_OPTIONS},
                {.table = READING_OPTIONS},
                {.table = OPTIONS},
                {.table = MODEL_OPTIONS}},
    .examples = "  skoro export drive.mf4 --signals 'Speed,Accel*' > drive.csv\n"
                "  skoro export logger.txt --header-row 12 --period 10ms > clean.csv\n"
                "  skoro export model.fmu --until 10s --parameter inertia=0.02 > model.csv\n",
    .run = run,
};
