#include "adapters/recording/write.h"
#include "monitor/files/picking.h"
#include "options.h"

enum { BYTES_PER_WRITE = 1 << 16 };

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
            timebase_start(&base, row.stamp);
        if (has_sample(&row, names->count))
            csv_add_row(&text, base.epoch, timebase_seconds(&base, row.stamp), row.values,
                        names->count);
        if (text.size >= BYTES_PER_WRITE)
            print_and_free(&text);
    }
    if (result == READ_END)
        print_and_free(&text);
    buffer_free(&text);
    return result != READ_ERROR;
}

static bool export(FileReader *reader, const Request *request, const StreamConfig *stream,
                   const Arguments *arguments, Problem *problem)
{
    (void)arguments;
    if (stream->trigger)
        return FAIL(problem,
                    "here --time-origin must be first, not \"%s\"; a condition is for comparing",
                    stream->trigger);
    const Contents *contents = file_reader_contents(reader);
    Picking picking;
    bool is_done =
        picking_choose(&picking, contents, request->signals, request->ignored, problem) &&
        file_reader_select(reader, picking.picks, picking.names.count, problem);
    if (is_done)
        picking_log(contents, request->signals);
    is_done = is_done && write_rows(reader, &picking.names, stream->from_first, problem);
    picking_free(&picking);
    return is_done;
}

static ExitStatus run(const Arguments *arguments, Problem *problem)
{
    return work_on_file(arguments, export, problem);
}

static const Option OPTIONS[] = {
    {"--time-origin", "first", "count time from the first row"},
    {0},
};

const Command COMMAND_EXPORT = {
    .name = "export",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "write a recording as clean CSV",
    .description =
        "Writes a CSV, MDF 4 or MAT file to standard output as it is read: t in seconds, and then\n"
        "each signal, empty where it was not sampled. What is left out is named on standard error.",
    .options = {PICKING_OPTIONS, READING_OPTIONS, OPTIONS},
    .examples = "  skoro export drive.mf4 --signals 'Speed,Accel*' > drive.csv\n"
                "  skoro export logger.txt --header-row 12 --period 10ms > clean.csv\n",
    .run = run,
};
