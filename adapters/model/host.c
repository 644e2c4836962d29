#include "host.h"

#include <errno.h>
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
    char *folder;    /* in which the FMU is unpacked */
    uint64_t starts; /* how many host processes have been started */
};

static void end_process(ModelHost *host)
{
    if (host->process == 0)
        return;
    shutdown(host->socket, SHUT_RDWR);
    close(host->socket);
    while (waitpid(host->process, NULL, 0) < 0 && errno == EINTR)
        continue;
    /* The folder still exists if the host was killed. */
    if (host->folder)
        temp_dir_remove(host->folder);
    free(host->folder);
    host->folder = NULL;
    host->process = 0;
}

static bool await_greeting(ModelHost *host, Problem *problem)
{
    HostGreeting greeting = {false, ""};
    while (recv(host->socket, &greeting, sizeof greeting, 0) < 0 && errno == EINTR)
        continue;
    if (greeting.is_ready)
        host->folder = string_copy(greeting.text);
    else if (greeting.text[0] != '\0')
        problem_set(problem, "%s", greeting.text);
    else
        problem_set(problem, "%s: the process that was unpacking it has died; try again",
                    host->task->model->contents.file);
    return greeting.is_ready;
}

static bool start_process(ModelHost *host, Problem *problem)
{
    int sockets[2] = {-1, -1};
    pid_t process =
        socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, sockets) == 0 ? fork() : -1;
    if (process == 0)
        host_process_serve(host->task, sockets[1]);
    if (process < 0) {
        problem_set(problem, "%s: cannot start a process to run it: %s",
                    host->task->model->contents.file, strerror(errno));
        close(sockets[0]);
    }
    close(sockets[1]);
    if (process < 0)
        return false;
    *host = (ModelHost){host->task, process, sockets[0], NULL, host->starts + 1};
    /* A host that stops reading must not block the monitor. */
    struct timeval timeout = {.tv_sec = 1};
    setsockopt(host->socket, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
    if (!await_greeting(host, problem))
        end_process(host);
    return host->process != 0;
}

ModelHost *host_start(const ModelTask *task, Problem *problem)
{
    ModelHost *host = allocate(1, sizeof *host);
    host->task = task;
    if (start_process(host, problem))
        return host;
    free(host);
    return NULL;
}

void host_stop(ModelHost *host)
{
    if (host)
        end_process(host);
    free(host);
}

const ModelTask *host_task(const ModelHost *host)
{
    return host->task;
}

void host_tick(ModelHost *host)
{
    /* The host sends nothing after its greeting, so a successful read means the end of the
     * stream. */
    if (host->process != 0 && recv(host->socket, &(char){0}, 1, MSG_DONTWAIT) >= 0)
        end_process(host);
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

bool host_request_worker(ModelHost *host, int ring_file, Problem *problem)
{
    host_tick(host);
    if (host->process == 0 && !start_process(host, problem))
        return false;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof ring_file)] = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){&(char){0}, 1},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    struct cmsghdr *part = (struct cmsghdr *)control;
    *part = (struct cmsghdr){CMSG_LEN(sizeof ring_file), SOL_SOCKET, SCM_RIGHTS};
    memcpy(CMSG_DATA(part), &ring_file, sizeof ring_file);
    while (sendmsg(host->socket, &message, MSG_NOSIGNAL) < 0) {
        if (errno != EINTR)
            return FAIL(problem, "its host process does not answer (%s)", strerror(errno));
    }
    return true;
}
