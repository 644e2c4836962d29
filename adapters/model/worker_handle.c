#include "worker_handle.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "adapters/os/clock.h"
#include "adapters/os/process.h"
#include "adapters/os/wakeup.h"
#include "worker.h"

static const double TIME_TO_STOP = 1;

/* Gives the model an ordinary process, with default signal handling and none of the host's files
 * except the wakeup. */
static _Noreturn void become_worker(const WorkerHandle *worker, const char *folder, int ring_file,
                                    int output)
{
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, "skoro-model");
    for (int number = 1; number < SIGRTMIN; number++)
        signal(number, SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    /* If the machine runs out of memory, the kernel should kill a model before the monitor. */
    buffer_write_file(&(Buffer){"1000", 4, 4}, "/proc/self/oom_score_adj", &(Problem){""});
    JobRing *job_ring = job_ring_map(ring_file, job_ring_size(worker->task));
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    closefrom(worker->task->wakeup + 1);
    setvbuf(stdout, NULL, _IONBF, 0);
    if (!job_ring)
        _exit(EXIT_FAILURE);
    worker_serve(worker->task, folder, job_ring);
}

static void report_end(const WorkerHandle *worker)
{
    worker->job_ring->is_over = true;
    wakeup_signal(worker->task->wakeup);
}

bool worker_handle_start(WorkerHandle *worker, const ModelTask *task, const char *folder,
                         int job_ring)
{
    *worker = (WorkerHandle){task, job_ring_map(job_ring, sizeof(JobRing)), .deadline = NAN,
                             .base_memory = process_memory(0).resident};
    if (!worker->job_ring)
        return false;
    int ends[2] = {-1, -1};
    worker->process = pipe(ends) == 0 ? fork() : -1;
    if (worker->process == 0)
        become_worker(worker, folder, job_ring, ends[1]);
    if (worker->process < 0) {
        Problem cause;
        problem_set(&cause,
                    "no process can be started for it (%s); raise the limits on "
                    "processes and open files",
                    strerror(errno));
        job_ring_end(worker->job_ring, MODEL_ENDING_FAILED, cause.text);
        report_end(worker);
        job_ring_unmap(worker->job_ring, sizeof(JobRing));
        close(ends[0]);
    } else {
        worker->output = ends[0];
        fcntl(worker->output, F_SETFL, O_NONBLOCK);
    }
    close(ends[1]);
    return worker->process > 0;
}

static void end_line(WorkerHandle *worker, LogLimit *limit, double now)
{
    Text line = text_trim((Text){buffer_text(&worker->line), worker->line.size});
    if (line.size > 0) {
        char *last_output = worker->job_ring->last_output;
        snprintf(last_output, sizeof worker->job_ring->last_output, "%.*s", (int)line.size,
                 line.data);
        log_limited(limit, now, "%s says: %.*s", worker->task->model->contents.file, (int)line.size,
                    line.data);
    }
    buffer_clear(&worker->line);
}

/* Returns false if there is nothing to read now. */
static bool read_output(WorkerHandle *worker, LogLimit *limit)
{
    enum { MAX_LINE_BYTES = 1000 };
    char block[1 << 16];
    ssize_t size = read(worker->output, block, sizeof block);
    double now = clock_now();
    for (ssize_t k = 0; k < size; k++) {
        if (block[k] == '\n' || block[k] == '\r')
            end_line(worker, limit, now);
        else if (worker->line.size < MAX_LINE_BYTES)
            buffer_add(&worker->line, &block[k], 1);
    }
    if (size == 0) {
        end_line(worker, limit, now);
        close(worker->output);
        worker->output = -1;
    }
    return size > 0;
}

void worker_handle_read_output(WorkerHandle *worker, LogLimit *limit)
{
    read_output(worker, limit);
    if (worker->output < 0 && worker->job_ring->ending != MODEL_ENDING_NONE)
        report_end(worker);
}

/* The worker's process group includes the programs that the model has started. */
static void kill_group(const WorkerHandle *worker)
{
    kill(-worker->process, SIGKILL);
}

static void kill_worker(const WorkerHandle *worker)
{
    kill(worker->process, SIGKILL);
    kill_group(worker);
}

void worker_handle_tick(WorkerHandle *worker, double now)
{
    if (worker->job_ring->should_stop || worker->job_ring->ending != MODEL_ENDING_NONE)
        worker->deadline = fmin(worker->deadline, now + TIME_TO_STOP);
    if (now >= worker->deadline)
        kill_worker(worker);
}

void worker_handle_limit_memory(WorkerHandle *worker)
{
    size_t limit = worker->task->max_memory;
    if (process_memory(worker->process).resident <= worker->base_memory + limit)
        return;
    kill_worker(worker);
    Problem cause;
    problem_set(&cause, "it took over %zu MiB of memory; fix its leak, or raise `max_memory`",
                limit >> 20);
    job_ring_end(worker->job_ring, MODEL_ENDING_FAILED, cause.text);
}

void worker_handle_reap(WorkerHandle *worker, int status, LogLimit *limit)
{
    kill_group(worker);
    /* A program that has left the worker's group could print for ever, so the reading is
     * bounded. */
    enum { MAX_LAST_BLOCKS = 16 };
    for (size_t k = 0; k < MAX_LAST_BLOCKS && worker->output >= 0 && read_output(worker, limit);
         k++)
        continue;
    end_line(worker, limit, clock_now());
    Problem cause;
    if (!WIFSIGNALED(status))
        problem_set(&cause, "it exited with status %d", WEXITSTATUS(status));
    else
        problem_set(&cause, "it %s (%s)", WTERMSIG(status) == SIGKILL ? "was killed" : "crashed",
                    strsignal(WTERMSIG(status)));
    if (worker->job_ring->ending != MODEL_ENDING_NORMAL &&
        worker->job_ring->ending != MODEL_ENDING_FAILED)
        job_ring_end(worker->job_ring, MODEL_ENDING_FAILED, cause.text);
    report_end(worker);
    if (worker->output >= 0)
        close(worker->output);
    buffer_free(&worker->line);
    job_ring_unmap(worker->job_ring, sizeof(JobRing));
}
