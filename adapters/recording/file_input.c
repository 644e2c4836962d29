#include "file_input.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdint.h>
#include <sys/stat.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "text_encoding.h"

enum { BLOCK_SIZE = 1 << 16, MIN_FIRST_BYTES = 128 };

struct FileInput {
    const char *name;
    int descriptor;
    bool is_stdin, is_converted, is_at_end;
    FILE *copy; /* the temporary copy of a pipe, or null */
    iconv_t converter;
    Buffer raw, text;      /* `raw` holds bytes that are not yet converted into `text` */
    double size, consumed; /* in bytes; the size is 0 if it is not known */
};

static bool read_block(FileInput *input, Buffer *into, Problem *problem)
{
    ssize_t size = 0;
    do
        size = read(input->descriptor, buffer_reserve(into, BLOCK_SIZE), BLOCK_SIZE);
    while (size < 0 && errno == EINTR);
    if (size < 0)
        return FAIL(problem, "%s: cannot read it: %s", input->name, strerror(errno));
    into->size += (size_t)size;
    into->data[into->size] = '\0';
    input->consumed += (double)size;
    input->is_at_end = size == 0;
    return true;
}

static bool convert(FileInput *input, Problem *problem)
{
    char *from = input->raw.data;
    size_t left = input->raw.size, room = MAX_UTF8_GROWTH * left;
    char *to = buffer_reserve(&input->text, room);
    bool is_invalid =
        iconv(input->converter, &from, &left, &to, &room) == (size_t)-1 && errno == EILSEQ;
    *to = '\0';
    input->text.size = (size_t)(to - input->text.data);
    buffer_drop_front(&input->raw, input->raw.size - left);
    if (is_invalid || (input->is_at_end && left > 0))
        return FAIL(problem, "%s: its UTF-16 or UTF-32 is damaged near byte %.0f; save it again",
                    input->name, input->consumed - (double)left);
    return true;
}

static bool begin_reading(FileInput *input, Problem *problem)
{
    if (input->descriptor < 0)
        return FAIL(problem, "%s: cannot open it: %s", input->name, strerror(errno));
    struct stat status;
    if (fstat(input->descriptor, &status) == 0 && S_ISREG(status.st_mode))
        input->size = (double)status.st_size;
    while (!input->is_at_end && input->text.size < MIN_FIRST_BYTES) {
        if (!read_block(input, &input->text, problem))
            return false;
    }
    return true;
}

bool file_input_decode(FileInput *input, Problem *problem)
{
    const char *encoding = text_wide_encoding((Text){input->text.data, input->text.size});
    if (encoding) {
        input->is_converted = utf8_converter_open(encoding, &input->converter);
        if (!input->is_converted)
            return FAIL(problem, "%s: this machine cannot read %s; save it as UTF-8", input->name,
                        encoding);
        input->raw = input->text;
        input->text = (Buffer){0};
        if (!convert(input, problem))
            return false;
    }
    Text mark = text_of("\xEF\xBB\xBF");
    while (text_starts_with((Text){input->text.data, input->text.size}, mark))
        buffer_drop_front(&input->text, mark.size);
    return true;
}

FileInput *file_input_open(const char *path, Problem *problem)
{
    bool is_stdin = strcmp(path, "-") == 0;
    FileInput *input = allocate(1, sizeof *input);
    *input =
        (FileInput){.name = is_stdin ? "standard input" : path,
                    .descriptor = is_stdin ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC),
                    .is_stdin = is_stdin};
    if (begin_reading(input, problem))
        return input;
    file_input_close(input);
    return NULL;
}

bool file_input_read_more(FileInput *input, Problem *problem)
{
    if (!input->is_converted)
        return read_block(input, &input->text, problem);
    return read_block(input, &input->raw, problem) && convert(input, problem);
}

static bool copy_to(FileInput *input, FILE *copy, Problem *problem)
{
    for (;;) {
        if (!copy || fwrite(input->text.data, 1, input->text.size, copy) != input->text.size ||
            fflush(copy) != 0)
            return FAIL(problem,
                        "%s: cannot copy it to a temporary file: %s; give its path instead",
                        input->name, strerror(errno));
        buffer_clear(&input->text);
        if (input->is_at_end)
            return true;
        if (!read_block(input, &input->text, problem))
            return false;
    }
}

int file_input_seekable(FileInput *input, uint64_t *size, Problem *problem)
{
    *size = (uint64_t)input->size;
    if (file_input_can_be_reopened(input))
        return input->descriptor;
    input->copy = tmpfile();
    bool is_copied = copy_to(input, input->copy, problem);
    *size = (uint64_t)input->consumed;
    return is_copied ? fileno(input->copy) : -1;
}

void file_input_close(FileInput *input)
{
    if (!input)
        return;
    if (input->descriptor >= 0)
        close(input->descriptor);
    if (input->copy)
        fclose(input->copy);
    if (input->is_converted)
        iconv_close(input->converter);
    buffer_free(&input->raw);
    buffer_free(&input->text);
    free(input);
}

Buffer *file_input_buffer(FileInput *input)
{
    return &input->text;
}

bool file_input_is_at_end(const FileInput *input)
{
    return input->is_at_end;
}

const char *file_input_name(const FileInput *input)
{
    return input->name;
}

bool file_input_can_be_reopened(const FileInput *input)
{
    return input->size > 0 && !input->is_stdin;
}

double file_input_progress(const FileInput *input)
{
    return input->size > 0 ? fmin(1, input->consumed / input->size) : 0;
}
