#include "host_process.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio_ext.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "adapters/base/memory.h"
#include "adapters/os/clock.h"
#include "adapters/os/process.h"
#include "adapters/os/temp_dir.h"
#include "adapters/os/wakeup.h"
#include "worker_handle.h"

enum { WAKEUP_FILE = 3, CONTROL_SOCKET = 4 };
enum { TICK_MS = 20, MEMORY_CHECKS_PER_TICK = 32 };

typedef struct {
    ModelTask task;
    const char *folder;
    int child_signals; /* a signalfd for SIGCHLD */
    bool is_ending;    /* the monitor has closed the socket, or died */
    WorkerHandle *workers;
    size_t count, next_memory_check;
    double next_tick;
    LogLimit log_limit;
} HostProcess;

/* Closes all the monitor's files except standard error, the wakeup and the socket. The new session
 * and the ignored signals let the host outlive a signal to the monitor's process group. */
static void detach(int wakeup, int socket)
{
    setsid();
    prctl(PR_SET_NAME, "skoro-host");
    static const int IGNORED[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGXFSZ};
    for (size_t k = 0; k < COUNT_OF(IGNORED); k++)
        signal(IGNORED[k], SIG_IGN);
    int kept[] = {fcntl(wakeup, F_DUPFD, CONTROL_SOCKET + 1),
                  fcntl(socket, F_DUPFD, CONTROL_SOCKET + 1)};
    process_redirect_to_null(STDIN_FILENO, STDOUT_FILENO);
    __fpurge(stdout);
    dup2(kept[0], WAKEUP_FILE);
    dup2(kept[1], CONTROL_SOCKET);
    closefrom(CONTROL_SOCKET + 1);
    /* The host holds a pipe for each worker, so it may need many descriptors. */
    struct rlimit files = {0};
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
}

static int watch_children(void)
{
    sigset_t child_signals;
    sigemptyset(&child_signals);
    sigaddset(&child_signals, SIGCHLD);
    signal(SIGCHLD, SIG_DFL);
    /* The host also reaps orphaned programs that a model has started. */
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    sigprocmask(SIG_BLOCK, &child_signals, NULL);
    return signalfd(-1, &child_signals, SFD_NONBLOCK);
}

static void receive_request(HostProcess *host)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){&(char){0}, 1},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    host->is_ending = recvmsg(CONTROL_SOCKET, &message, 0) <= 0;
    const struct cmsghdr *part = host->is_ending ? NULL : CMSG_FIRSTHDR(&message);
    if (!part)
        return;
    int job_ring = -1;
    memcpy(&job_ring, CMSG_DATA(part), sizeof job_ring);
    host->workers = reallocate(host->workers, host->count + 1, sizeof(WorkerHandle));
    host->count +=
        worker_handle_start(&host->workers[host->count], &host->task, host->folder, job_ring);
    close(job_ring);
}

static void reap_children(HostProcess *host)
{
    struct signalfd_siginfo signal_info;
    while (read(host->child_signals, &signal_info, sizeof signal_info) > 0)
        continue;
    int status = 0;
    for (pid_t process = 0; (process = waitpid(-1, &status, WNOHANG)) > 0;) {
        for (size_t k = 0; k < host->count; k++) {
            if (host->workers[k].process != process)
                continue;
            worker_handle_reap(&host->workers[k], status, &host->log_limit);
            host->workers[k] = host->workers[--host->count];
        }
    }
}

static void tick(HostProcess *host, double now)
{
    if (now < host->next_tick && !host->is_ending)
        return;
    host->next_tick = now + TICK_MS / 1000.0;
    for (WorkerHandle *worker = host->workers; worker < host->workers + host->count; worker++) {
        if (host->is_ending) {
            worker->job_ring->should_stop = true;
            job_ring_wake(worker->job_ring);
        }
        worker_handle_tick(worker, now);
    }
    for (size_t k = 0; k < host->count && k < MEMORY_CHECKS_PER_TICK; k++)
        worker_handle_limit_memory(&host->workers[host->next_memory_check++ % host->count]);
}

static void serve_once(HostProcess *host)
{
    size_t count = host->count;
    struct pollfd *waits = allocate(count + 2, sizeof *waits);
    for (size_t k = 0; k < count; k++)
        waits[k] = (struct pollfd){host->workers[k].output, POLLIN, 0};
    waits[count] = (struct pollfd){host->is_ending ? -1 : CONTROL_SOCKET, POLLIN, 0};
    waits[count + 1] = (struct pollfd){host->child_signals, POLLIN, 0};
    poll(waits, count + 2, count > 0 ? TICK_MS : -1);
    for (size_t k = 0; k < count; k++) {
        if (waits[k].revents)
            worker_handle_read_output(&host->workers[k], &host->log_limit);
    }
    if (waits[count].revents)
        receive_request(host);
    free(waits);
    reap_children(host);
    tick(host, clock_now());
}

static bool unpack(const HostProcess *host)
{
    HostGreeting greeting = {0};
    Archive *archive = archive_open(host->task.model->path, &greeting.problem);
    greeting.is_ready = archive && archive_unpack(archive, host->folder, &greeting.problem);
    archive_close(archive);
    send(CONTROL_SOCKET, &greeting, sizeof greeting, MSG_NOSIGNAL);
    wakeup_signal(host->task.wakeup);
    return greeting.is_ready;
}

_Noreturn void host_process_serve(const ModelTask *task, const char *folder, const Names *leftovers,
                                  int socket)
{
    detach(task->wakeup, socket);
    HostProcess host = {*task, folder, .child_signals = watch_children()};
    host.task.wakeup = WAKEUP_FILE;
    for (size_t k = 0; k < leftovers->count; k++)
        temp_dir_remove(leftovers->items[k]);
    host.is_ending = !unpack(&host);
    while (!host.is_ending || host.count > 0)
        serve_once(&host);
    temp_dir_remove(folder);
    _exit(0);
}
