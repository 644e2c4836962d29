#include "file_reader.h"

#include "adapters/base/memory.h"
#include "adapters/recording/csv/csv.h"
#include "adapters/recording/mat/mat.h"
#include "adapters/recording/mdf/mdf.h"
#include "adapters/sample/unusable_value.h"
#include "unused_options.h"

/* A file that none of these formats recognises is read as CSV. */
static const FileFormat *const FORMATS[] = {&FORMAT_MDF, &FORMAT_MAT, NULL};

struct FileReader {
    const FileFormat *format;
    void *state;
    size_t nan_checks; /* how many values of a row to check for a NaN: all or none */
    FileInput *input;
    const char *path;
    ReadOptions options;
    ChannelPick *picks;
    size_t pick_count;
    Contents contents;
    size_t logged; /* the number of warnings logged so far */
};

static const FileFormat *format_of(Text start)
{
    for (const FileFormat *const *format = FORMATS; *format; format++) {
        if ((*format)->recognises(start))
            return *format;
    }
    return &FORMAT_CSV;
}

static bool open_file(FileReader *reader, Problem *problem)
{
    if (!(reader->input = file_input_open(reader->path, problem)))
        return false;
    const Buffer *start = file_input_buffer(reader->input);
    reader->format = format_of((Text){buffer_text(start), start->size});
    reader->contents = (Contents){.file = string_copy(file_input_name(reader->input))};
    text_make_printable(reader->contents.file);
    reader->state =
        reader->format->open(reader->input, &reader->options, &reader->contents, problem);
    return reader->state && unused_options_report(&reader->options, &reader->contents, problem);
}

static void close_file(FileReader *reader)
{
    if (reader->state)
        reader->format->close(reader->state);
    contents_free(&reader->contents);
    file_input_close(reader->input);
    reader->state = NULL;
    reader->input = NULL;
    reader->contents = (Contents){0};
}

FileReader *file_reader_open(const char *path, const ReadOptions *options, Problem *problem)
{
    FileReader *reader = allocate(1, sizeof *reader);
    *reader = (FileReader){.path = path, .options = *options};
    if (open_file(reader, problem))
        return reader;
    file_reader_close(reader);
    return NULL;
}

void file_reader_close(FileReader *reader)
{
    if (!reader)
        return;
    close_file(reader);
    free(reader->picks);
    free(reader);
}

bool file_reader_rewind(FileReader *reader, Problem *problem)
{
    size_t channels = reader->contents.count;
    Names warnings = reader->contents.warnings;
    reader->contents.warnings = (Names){0};
    close_file(reader);
    bool is_open = open_file(reader, problem);
    names_free(&reader->contents.warnings);
    reader->contents.warnings = warnings;
    return is_open &&
           (reader->contents.count == channels ||
            FAIL(problem, "%s: it changed while it was read", reader->path)) &&
           reader->format->select(reader->state, reader->picks, reader->pick_count, problem);
}

const Contents *file_reader_contents(const FileReader *reader)
{
    return &reader->contents;
}

bool file_reader_select(FileReader *reader, const ChannelPick *picks, size_t count,
                        Problem *problem)
{
    reader->nan_checks = reader->options.skips_nan ? count : 0;
    reader->picks = duplicate(picks, count, sizeof *picks);
    reader->pick_count = count;
    return reader->format->select(reader->state, reader->picks, count, problem);
}

ReadResult file_reader_next(FileReader *reader, FileRow *row, Problem *problem)
{
    ReadResult result = reader->format->next(reader->state, row, problem);
    for (size_t k = 0; k < reader->nan_checks && result == READ_ROW; k++) {
        if (isnan(row->values[k]) && !is_state(row->values[k]) && !is_unusable(row->values[k]))
            row->values[k] = absent_value();
    }
    return result;
}

double file_reader_progress(const FileReader *reader)
{
    return reader->format->progress(reader->state);
}

bool file_reader_can_be_reopened(const FileReader *reader)
{
    return file_input_can_be_reopened(reader->input);
}

void file_reader_warn(FileReader *reader, const char *warning)
{
    contents_warn(&reader->contents, "%s", warning);
}

void file_reader_log_warnings(FileReader *reader)
{
    contents_log_warnings(&reader->contents, &reader->logged);
}
