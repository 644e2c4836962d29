#include "host.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/temp_dir.h"
#include "adapters/os/wakeup.h"
#include "host_process.h"

struct ModelHost {
    const ModelTask *task;
    pid_t process; /* 0 while there is none */
    int socket;
    bool is_unpacked;
    char *folder;    /* in which the process unpacks the FMU; null while there is none */
    Names leftovers; /* the folders of earlier processes, which the next one removes */
    uint64_t starts; /* how many host processes have been started */
    Problem failure; /* why the last process did not unpack the FMU */
};

static const char *file_of(const ModelHost *host)
{
    return host->task->model->contents.file;
}

static bool fork_process(ModelHost *host, const char *folder)
{
    int sockets[2] = {-1, -1};
    pid_t process =
        socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, sockets) == 0 ? fork() : -1;
    if (process == 0)
        host_process_serve(host->task, folder, &host->leftovers, sockets[1]);
    if (process < 0) {
        problem_set(&host->failure, "%s: cannot start a process to run it: %s", file_of(host),
                    strerror(errno));
        close(sockets[0]);
    }
    close(sockets[1]);
    if (process < 0)
        return false;
    host->process = process;
    host->socket = sockets[0];
    host->starts++;
    return true;
}

/* The monitor creates the folder, so that it can clean up whenever the process is killed. */
static void start_process(ModelHost *host)
{
    Problem problem;
    char *folder = temp_dir_create(&problem);
    if (!folder) {
        problem_set(&host->failure, "%s: cannot unpack it in %s", file_of(host), problem.text);
    } else if (fork_process(host, folder)) {
        host->folder = folder;
        problem_set(&host->failure, "%s: the process that was unpacking it has died; try again",
                    file_of(host));
    } else {
        temp_dir_remove(folder);
        free(folder);
    }
}

/* The process must have exited, or have been killed. */
static void reap_process(ModelHost *host)
{
    close(host->socket);
    while (waitpid(host->process, NULL, 0) < 0 && errno == EINTR)
        continue;
    if (access(host->folder, F_OK) == 0)
        names_add(&host->leftovers, text_of(host->folder));
    free(host->folder);
    host->folder = NULL;
    host->process = 0;
    host->is_unpacked = false;
}

static bool await_event(const ModelHost *host, short events, int milliseconds)
{
    return poll(&(struct pollfd){host->socket, events, 0}, 1, milliseconds) == 1;
}

static void take_greeting(ModelHost *host, const HostGreeting *greeting)
{
    host->is_unpacked = greeting->is_ready;
    if (!greeting->is_ready)
        host->failure = greeting->problem;
    names_free(&host->leftovers);
    host->leftovers = (Names){0};
}

void host_tick(ModelHost *host)
{
    if (host->process == 0)
        return;
    HostGreeting greeting;
    ssize_t size = recv(host->socket, &greeting, sizeof greeting, MSG_DONTWAIT);
    if (size > 0)
        take_greeting(host, &greeting);
    if (size != 0)
        return;
    /* A process that failed to unpack would probably fail again, so it is left to the next run. */
    bool was_unpacked = host->is_unpacked;
    reap_process(host);
    if (was_unpacked)
        start_process(host);
}

ModelHost *host_start(const ModelTask *task, Problem *problem)
{
    ModelHost *host = allocate(1, sizeof *host);
    host->task = task;
    for (start_process(host); host->process != 0 && !host->is_unpacked; host_tick(host))
        await_event(host, POLLIN, -1);
    if (host->is_unpacked)
        return host;
    *problem = host->failure;
    host_stop(host);
    return NULL;
}

/* A process that has workers needs a second to stop them. One that is unpacking has none. */
static void stop_process(ModelHost *host)
{
    enum { MAX_STOP_MS = 5000 };
    shutdown(host->socket, SHUT_WR);
    if (host->is_unpacked)
        await_event(host, POLLIN, MAX_STOP_MS);
    kill(host->process, SIGKILL);
    reap_process(host);
}

void host_stop(ModelHost *host)
{
    if (!host)
        return;
    if (host->process != 0)
        stop_process(host);
    for (size_t k = 0; k < host->leftovers.count; k++)
        temp_dir_remove(host->leftovers.items[k]);
    names_free(&host->leftovers);
    free(host);
}

const ModelTask *host_task(const ModelHost *host)
{
    return host->task;
}

void host_wait(ModelHost *host)
{
    static const double MAX_WAIT = 0.02;
    wakeup_wait(host->task->wakeup, MAX_WAIT);
    host_tick(host);
}

uint64_t host_generation(const ModelHost *host)
{
    return host->process != 0 ? host->starts : 0;
}

void host_revive(ModelHost *host)
{
    host_tick(host);
    if (host->process == 0)
        start_process(host);
}

HostState host_state(const ModelHost *host, Problem *problem)
{
    if (host->process != 0)
        return host->is_unpacked && await_event(host, POLLOUT, 0) ? HOST_READY : HOST_BUSY;
    *problem = host->failure;
    return HOST_FAILED;
}

bool host_request_worker(ModelHost *host, int ring_file, Problem *problem)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof ring_file)] = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){&(char){0}, 1},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    struct cmsghdr *part = (struct cmsghdr *)control;
    *part = (struct cmsghdr){CMSG_LEN(sizeof ring_file), SOL_SOCKET, SCM_RIGHTS};
    memcpy(CMSG_DATA(part), &ring_file, sizeof ring_file);
    return sendmsg(host->socket, &message, MSG_NOSIGNAL | MSG_DONTWAIT) >= 0 ||
           FAIL(problem, "its host process does not answer (%s)", strerror(errno));
}
