#include "output_files.h"

#include <sys/stat.h>
#include <unistd.h>

static const char UNFINISHED[] = "skoro did not finish; it is still running, or was stopped";

/* Returns null if the option does not name an output. */
static const OutputOption *output_of(const Command *command, const GivenOption *given)
{
    for (const OutputOption *output = command->outputs; output && output->name; output++) {
        if (strcmp(output->name, given->name) == 0)
            return output;
    }
    return NULL;
}

static bool is_file(const char *path, const struct stat *file)
{
    struct stat status;
    return stat(path, &status) == 0 && status.st_dev == file->st_dev &&
           status.st_ino == file->st_ino;
}

static bool is_open_as(const char *path, int descriptor)
{
    struct stat status;
    return fstat(descriptor, &status) == 0 && is_file(path, &status);
}

static bool are_one_file(const char *a, const char *b)
{
    struct stat status;
    return strcmp(a, b) == 0 || (stat(a, &status) == 0 && is_file(b, &status));
}

/* What is written to a pipe or a terminal cannot be replaced, and holds nothing old. */
static bool is_stream(const char *path)
{
    struct stat status;
    return (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) ||
           is_open_as(path, STDOUT_FILENO) || is_open_as(path, STDERR_FILENO);
}

static bool is_input(const Arguments *arguments, const char *path)
{
    for (size_t k = 0; k < arguments->operand_count; k++) {
        const char *operand = arguments->operands[k];
        if (strcmp(operand, "-") == 0 ? is_open_as(path, STDIN_FILENO)
                                      : are_one_file(path, operand))
            return true;
    }
    for (size_t k = 0; k < arguments->given_count; k++) {
        const GivenOption *given = &arguments->given[k];
        if (strcmp(given->name, "--config") == 0 && are_one_file(path, given->value))
            return true;
    }
    return false;
}

static bool holds_output(const OutputOption *output, const char *path)
{
    char start[512] = "";
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    size_t size = fread(start, 1, sizeof start - 1, file);
    fclose(file);
    return size == 0 || strstr(start, output->signature);
}

static bool write_error(const OutputOption *output, const char *path, const char *message,
                        Problem *problem)
{
    Buffer text = {0};
    output->write_error(message, &text);
    bool is_written = buffer_write_file(&text, path, problem);
    buffer_free(&text);
    return is_written;
}

/* Returns the option before `given` that names the same file for another output, or null. */
static const char *find_rival(const Command *command, const Arguments *arguments,
                              const GivenOption *given)
{
    for (const GivenOption *other = arguments->given; other < given; other++) {
        if (output_of(command, other) && strcmp(other->name, given->name) != 0 &&
            are_one_file(other->value, given->value))
            return other->name;
    }
    return NULL;
}

bool output_files_begin(const Command *command, const Arguments *arguments, Problem *problem)
{
    for (size_t k = 0; k < arguments->given_count; k++) {
        const GivenOption *given = &arguments->given[k];
        const OutputOption *output = output_of(command, given);
        if (!output || is_stream(given->value))
            continue;
        if (is_input(arguments, given->value))
            return FAIL(problem, "%s: it is an input, which %s would overwrite; name another file",
                        given->value, given->name);
        const char *rival = find_rival(command, arguments, given);
        if (rival)
            return FAIL(problem, "%s: both %s and %s would write it; give each a file of its own",
                        given->value, rival, given->name);
        if (!write_error(output, given->value, UNFINISHED, problem))
            return false;
    }
    return true;
}

/* A missing value makes the next option look like a file's name. */
static bool is_surely_output(const OutputOption *output, const char *path)
{
    return access(path, F_OK) == 0 ? holds_output(output, path) : path[0] != '-';
}

void output_files_fail(const Command *command, const Arguments *arguments, bool was_understood,
                       const Problem *error)
{
    for (size_t k = 0; k < arguments->given_count; k++) {
        const OutputOption *output = output_of(command, &arguments->given[k]);
        const char *path = arguments->given[k].value;
        if (!output || is_stream(path) || is_input(arguments, path) ||
            (!was_understood && !is_surely_output(output, path)))
            continue;
        /* An old result that cannot be overwritten may still be removed. */
        if (!write_error(output, path, error->text, &(Problem){""}) && holds_output(output, path))
            unlink(path);
    }
}

bool output_files_write(const Arguments *arguments, const char *option, const Buffer *text,
                        Problem *problem)
{
    for (size_t k = 0; k < arguments->given_count; k++) {
        const GivenOption *given = &arguments->given[k];
        if (strcmp(given->name, option) == 0 && !buffer_write_file(text, given->value, problem))
            return false;
    }
    return true;
}
