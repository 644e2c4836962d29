#include "matio_process.h"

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
#include "adapters/recording/text_encoding.h"
#include "library.h"

/* The child has its socket as standard input, and the MAT file as this descriptor. */
#define FILE_PATH "/proc/self/fd/3"
enum { FILE_DESCRIPTOR = 3 };

/* Some damage makes HDF5 spin. This limit is far more processor time than an intact file takes. */
enum { BASE_SECONDS = 5, SECONDS_PER_MIB = 2 };

typedef struct {
    size_t variable, first, stride, count;
    bool by_columns;
} MatioRequest;

typedef enum { REPLY_DATA, REPLY_NO_LIBRARY, REPLY_UNREADABLE } ReplyKind;

/* A reply's header. `size` bytes follow it: the data, or the cause of a failure. */
typedef struct {
    uint64_t kind, size;
} MatioReply;

struct MatioProcess {
    const MatFile *file;
    pid_t pid;
    int socket;
    MatVariable *outline;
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

/* Exits the child after a failure has been sent, or if the parent has gone. */
static void send_reply(ReplyKind kind, const void *bytes, size_t size)
{
    if (!send_all(STDIN_FILENO, &(MatioReply){kind, size}, sizeof(MatioReply)) ||
        !send_all(STDIN_FILENO, bytes, size) || kind != REPLY_DATA)
        _exit(0);
}

static void lower_limit(unsigned resource, uint64_t max)
{
    struct rlimit limit = {0};
    if (getrlimit(resource, &limit) == 0 && max < limit.rlim_cur)
        setrlimit(resource, &(struct rlimit){max, max});
}

/* The child must keep none of the parent's sockets open, and must print nothing. */
static void isolate(const MatFile *file, int socket)
{
    int kept = fcntl(file->descriptor, F_DUPFD, FILE_DESCRIPTOR);
    dup2(socket, STDIN_FILENO);
    dup2(kept, FILE_DESCRIPTOR);
    closefrom(FILE_DESCRIPTOR + 1);
    process_redirect_to_null(STDOUT_FILENO, STDERR_FILENO);
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", true);
    setenv("HDF5_PLUGIN_PRELOAD", "::", true);
    lower_limit(RLIMIT_CORE, 0);
    lower_limit(RLIMIT_CPU, BASE_SECONDS + SECONDS_PER_MIB * (file->size >> 20));
}

static _Noreturn void serve(const MatFile *file, const char *path)
{
    Problem problem;
    if (!library_load(&problem))
        send_reply(REPLY_NO_LIBRARY, problem.text, strlen(problem.text));
    /* An array is held twice while it is sent. */
    lower_limit(RLIMIT_AS, process_memory(0).mapped + 2 * file->max_unpacked);
    size_t count = 0;
    const MatVariable *outline = library_open(path, &count, &problem);
    if (outline)
        send_reply(REPLY_DATA, outline, count * sizeof *outline);
    bool is_read = outline != NULL;
    for (MatioRequest request; is_read && receive_all(STDIN_FILENO, &request, sizeof request);) {
        MatSlice slice = {outline + request.variable, request.first, request.stride, request.count};
        Buffer data = {0};
        is_read = slice.array->kind == VARIABLE_TEXT
                      ? library_read_text(slice.array, request.by_columns, &data, &problem)
                      : library_read_numbers(slice, &data, &problem);
        if (is_read)
            send_reply(REPLY_DATA, data.data, data.size);
        buffer_free(&data);
    }
    if (!is_read)
        send_reply(REPLY_UNREADABLE, problem.text, strlen(problem.text));
    _exit(0);
}

static void explain_failure(const MatFile *file, ReplyKind kind, char *cause, Problem *problem)
{
    if (cause)
        text_make_printable(cause);
    if (kind == REPLY_NO_LIBRARY)
        problem_set(
            problem,
            "%s: reading a MAT file needs matio, which cannot be loaded (%s); install libmatio",
            file->name, cause);
    else
        problem_set(problem,
                    "%s: it is damaged, or unpacks to over %" PRIu64 " MiB, the limit for its size "
                    "(matio: %s); copy it again, or save it with -v6",
                    file->name, file->max_unpacked >> 20,
                    cause ? cause : "its process ended without a reply");
}

/* Returns the reply's data with a NUL after it, or null on failure. */
static void *receive_reply(const MatioProcess *matio, size_t *size, Problem *problem)
{
    MatioReply reply = {0};
    bool is_whole = receive_all(matio->socket, &reply, sizeof reply) &&
                    reply.size <= 2 * matio->file->max_unpacked;
    char *bytes = is_whole ? calloc(reply.size + 1, 1) : NULL;
    if (is_whole && !bytes) {
        problem_set(problem, "%s: it does not fit in memory; pick fewer --signals",
                    matio->file->name);
        return NULL;
    }
    is_whole = is_whole && receive_all(matio->socket, bytes, reply.size);
    *size = reply.size;
    if (is_whole && reply.kind == REPLY_DATA)
        return bytes;
    explain_failure(matio->file, is_whole ? (ReplyKind)reply.kind : REPLY_UNREADABLE,
                    is_whole ? bytes : NULL, problem);
    free(bytes);
    return NULL;
}

static MatioProcess *start_on(const MatFile *file, const char *path, Problem *problem)
{
    int sockets[2] = {-1, -1};
    pid_t pid = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) == 0 ? fork() : -1;
    if (pid == 0) {
        isolate(file, sockets[1]);
        serve(file, path);
    }
    if (pid < 0)
        problem_set(problem, "%s: cannot start a process to read it: %s", file->name,
                    strerror(errno));
    if (sockets[1] >= 0)
        close(sockets[1]);
    MatioProcess *matio = allocate(1, sizeof *matio);
    *matio = (MatioProcess){file, pid, sockets[0], NULL};
    if (pid > 0 && (matio->outline = receive_reply(matio, &(size_t){0}, problem)))
        return matio;
    matio_process_stop(matio);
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

MatioProcess *matio_process_start(const MatFile *file, Problem *problem)
{
    struct stat status;
    if (file->version != MAT_7_3 || fstat(file->descriptor, &status) != 0 || status.st_nlink > 0)
        return start_on(file, FILE_PATH, problem);
    /* HDF5 opens only files that have a name, and the temporary copy of a pipe has none. */
    char path[] = P_tmpdir "/skoro-XXXXXX";
    bool is_copied =
        copy_file(file, path) ||
        FAIL(problem, "%s: cannot copy it to a temporary file: %s; give its path instead",
             file->name, strerror(errno));
    MatioProcess *matio = is_copied ? start_on(file, path, problem) : NULL;
    unlink(path);
    return matio;
}

void matio_process_stop(MatioProcess *matio)
{
    if (!matio)
        return;
    if (matio->pid > 0) {
        kill(matio->pid, SIGKILL);
        while (waitpid(matio->pid, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    if (matio->socket >= 0)
        close(matio->socket);
    free(matio->outline);
    free(matio);
}

const MatVariable *matio_process_outline(const MatioProcess *matio)
{
    return matio->outline;
}

static void *request_data(const MatioProcess *matio, MatSlice slice, bool by_columns, size_t *size,
                          Problem *problem)
{
    MatioRequest request = {(size_t)(slice.array - matio->outline), slice.first, slice.stride,
                            slice.count, by_columns};
    /* If the child has died, the missing reply shows that. */
    send_all(matio->socket, &request, sizeof request);
    return receive_reply(matio, size, problem);
}

double *matio_process_read_numbers(MatioProcess *matio, MatSlice slice, Problem *problem)
{
    return request_data(matio, slice, false, &(size_t){0}, problem);
}

bool matio_process_read_text(MatioProcess *matio, const MatVariable *text, bool by_columns,
                             TextLines *lines, Problem *problem)
{
    *lines = (TextLines){0};
    if (!variable_holds(text, VARIABLE_TEXT))
        return true;
    size_t size = 0, count = 0;
    char *bytes = request_data(matio, (MatSlice){.array = text}, by_columns, &size, problem);
    if (!bytes)
        return false;
    for (size_t k = 0; k < size; k++)
        count += bytes[k] == '\0';
    count = count < MAX_VARIABLES ? count : MAX_VARIABLES;
    lines->items = allocate(count, sizeof *lines->items);
    for (const char *line = bytes; lines->count < count; line += strlen(line) + 1)
        lines->items[lines->count++] = text_copy_as_utf8(text_trim(text_of(line)));
    free(bytes);
    return true;
}

void text_lines_free(TextLines *lines)
{
    for (size_t k = 0; k < lines->count; k++)
        free(lines->items[k]);
    free(lines->items);
}
