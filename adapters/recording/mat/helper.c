#include "helper.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/sendfile.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/process.h"
#include "adapters/recording/input.h"
#include "library.h"

/* The process keeps its socket as standard input, and the file as this. */
#define FILE_PATH "/proc/self/fd/3"
enum { FILE_DESCRIPTOR = 3 };

/* Some damage makes HDF5 spin. This is far more processor time than a sound file takes. */
enum { BASE_SECONDS = 5, SECONDS_PER_MIB = 2 };

typedef struct {
    size_t variable, first, stride, count;
    bool by_columns;
} Request;

typedef enum { REPLY_DATA, REPLY_NO_LIBRARY, REPLY_UNREADABLE } ReplyKind;

/* So many bytes follow: the data, or the cause of a failure. */
typedef struct {
    uint64_t kind, size;
} Reply;

struct Helper {
    const MatFile *file;
    pid_t process;
    int socket;
    Variable *outline;
};

static bool send_all(int socket, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t step = send(socket, (const char *)bytes + done, size - done, MSG_NOSIGNAL);
        if (step < 0 && errno != EINTR)
            return false;
        done += step > 0 ? (size_t)step : 0;
    }
    return true;
}

static bool receive_all(int socket, void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t step = recv(socket, (char *)bytes + done, size - done, MSG_WAITALL);
        if (step == 0 || (step < 0 && errno != EINTR))
            return false;
        done += step > 0 ? (size_t)step : 0;
    }
    return true;
}

static void answer(ReplyKind kind, const void *bytes, size_t size)
{
    if (!send_all(STDIN_FILENO, &(Reply){kind, size}, sizeof(Reply)) ||
        !send_all(STDIN_FILENO, bytes, size) || kind != REPLY_DATA)
        _exit(0);
}

static void lower_limit(unsigned resource, uint64_t most)
{
    struct rlimit limit = {0};
    if (getrlimit(resource, &limit) == 0 && most < limit.rlim_cur)
        setrlimit(resource, &(struct rlimit){most, most});
}

/* It must hold none of our sockets open, and print nothing. */
static void isolate(const MatFile *file, int socket)
{
    int kept = fcntl(file->descriptor, F_DUPFD, FILE_DESCRIPTOR);
    dup2(socket, STDIN_FILENO);
    dup2(kept, FILE_DESCRIPTOR);
    closefrom(FILE_DESCRIPTOR + 1);
    process_silence(STDOUT_FILENO, STDERR_FILENO);
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", true);
    setenv("HDF5_PLUGIN_PRELOAD", "::", true);
    lower_limit(RLIMIT_CORE, 0);
    lower_limit(RLIMIT_CPU, BASE_SECONDS + SECONDS_PER_MIB * (file->size >> 20));
}

static _Noreturn void serve(const MatFile *file, const char *path)
{
    Problem problem;
    if (!library_load(&problem))
        answer(REPLY_NO_LIBRARY, problem.text, strlen(problem.text));
    /* An array is held twice while it is sent. */
    lower_limit(RLIMIT_AS, process_memory(0).mapped + 2 * file->allowance);
    size_t count = 0;
    const Variable *outline = library_open(path, &count, &problem);
    if (outline)
        answer(REPLY_DATA, outline, count * sizeof *outline);
    bool is_read = outline != NULL;
    for (Request request; is_read && receive_all(STDIN_FILENO, &request, sizeof request);) {
        Slice slice = {outline + request.variable, request.first, request.stride, request.count};
        Buffer data = {0};
        is_read = slice.array->kind == VARIABLE_TEXT
                      ? library_read_text(slice.array, request.by_columns, &data, &problem)
                      : library_read_numbers(slice, &data, &problem);
        if (is_read)
            answer(REPLY_DATA, data.data, data.size);
        buffer_free(&data);
    }
    if (!is_read)
        answer(REPLY_UNREADABLE, problem.text, strlen(problem.text));
    _exit(0);
}

static void explain_failure(const MatFile *file, ReplyKind kind, char *cause, Problem *problem)
{
    if (cause)
        text_make_printable(cause);
    if (kind == REPLY_NO_LIBRARY)
        problem_set(problem, "%s: it takes matio to read a MAT file (%s); install libmatio",
                    file->name, cause);
    else
        problem_set(problem,
                    "%s: it is damaged, or unpacks to over %" PRIu64 " MiB, the limit for its size "
                    "(matio: %s); copy it again, or save it with -v6",
                    file->name, file->allowance >> 20, cause ? cause : "it gave up");
}

/* With a NUL after it; or null. */
static void *receive_reply(const Helper *helper, size_t *size, Problem *problem)
{
    Reply reply = {0};
    bool is_whole = receive_all(helper->socket, &reply, sizeof reply) &&
                    reply.size <= 2 * helper->file->allowance;
    char *bytes = is_whole ? calloc(reply.size + 1, 1) : NULL;
    if (is_whole && !bytes) {
        problem_set(problem, "%s: it does not fit in memory; pick fewer --signals",
                    helper->file->name);
        return NULL;
    }
    is_whole = is_whole && receive_all(helper->socket, bytes, reply.size);
    *size = reply.size;
    if (is_whole && reply.kind == REPLY_DATA)
        return bytes;
    explain_failure(helper->file, is_whole ? (ReplyKind)reply.kind : REPLY_UNREADABLE,
                    is_whole ? bytes : NULL, problem);
    free(bytes);
    return NULL;
}

static Helper *start_on(const MatFile *file, const char *path, Problem *problem)
{
    int sockets[2] = {-1, -1};
    pid_t process = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) == 0 ? fork() : -1;
    if (process == 0) {
        isolate(file, sockets[1]);
        serve(file, path);
    }
    if (process < 0)
        problem_set(problem, "%s: cannot start a process to read it: %s", file->name,
                    strerror(errno));
    if (sockets[1] >= 0)
        close(sockets[1]);
    Helper *helper = allocate(1, sizeof *helper);
    *helper = (Helper){file, process, sockets[0], NULL};
    if (process > 0 && (helper->outline = receive_reply(helper, &(size_t){0}, problem)))
        return helper;
    helper_stop(helper);
    return NULL;
}

static bool copy_file(const MatFile *file, char *path_pattern)
{
    int copy = mkostemp(path_pattern, O_CLOEXEC);
    off_t done = 0;
    while (copy >= 0 && sendfile(copy, file->descriptor, &done, file->size) > 0)
        continue;
    return copy >= 0 && close(copy) == 0 && (uint64_t)done == file->size;
}

Helper *helper_start(const MatFile *file, Problem *problem)
{
    struct stat status;
    if (file->version != MAT_7_3 || fstat(file->descriptor, &status) != 0 || status.st_nlink > 0)
        return start_on(file, FILE_PATH, problem);
    /* HDF5 opens only what has a name, and what came through a pipe has none. */
    char path[] = P_tmpdir "/skoro-XXXXXX";
    bool is_copied =
        copy_file(file, path) ||
        FAIL(problem, "%s: cannot copy it to a temporary file: %s; give its path instead",
             file->name, strerror(errno));
    Helper *helper = is_copied ? start_on(file, path, problem) : NULL;
    unlink(path);
    return helper;
}

void helper_stop(Helper *helper)
{
    if (!helper)
        return;
    if (helper->process > 0) {
        kill(helper->process, SIGKILL);
        while (waitpid(helper->process, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    if (helper->socket >= 0)
        close(helper->socket);
    free(helper->outline);
    free(helper);
}

const Variable *helper_outline(const Helper *helper)
{
    return helper->outline;
}

static void *ask(const Helper *helper, Slice slice, bool by_columns, size_t *size, Problem *problem)
{
    Request request = {(size_t)(slice.array - helper->outline), slice.first, slice.stride,
                       slice.count, by_columns};
    /* If it has gone, the missing reply tells. */
    send_all(helper->socket, &request, sizeof request);
    return receive_reply(helper, size, problem);
}

double *helper_read_numbers(Helper *helper, Slice slice, Problem *problem)
{
    return ask(helper, slice, false, &(size_t){0}, problem);
}

bool helper_read_text(Helper *helper, const Variable *text, bool by_columns, Lines *lines,
                      Problem *problem)
{
    *lines = (Lines){0};
    if (!variable_holds(text, VARIABLE_TEXT))
        return true;
    size_t size = 0, count = 0;
    char *bytes = ask(helper, (Slice){.array = text}, by_columns, &size, problem);
    if (!bytes)
        return false;
    for (size_t k = 0; k < size; k++)
        count += bytes[k] == '\0';
    count = count < MAX_VARIABLES ? count : MAX_VARIABLES;
    lines->items = allocate(count, sizeof *lines->items);
    for (const char *line = bytes; lines->count < count; line += strlen(line) + 1)
        lines->items[lines->count++] = legacy_text_copy(text_trim(text_of(line)));
    free(bytes);
    return true;
}

void lines_free(Lines *lines)
{
    for (size_t k = 0; k < lines->count; k++)
        free(lines->items[k]);
    free(lines->items);
}
