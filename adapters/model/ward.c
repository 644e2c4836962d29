#include "ward.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "adapters/base/bell.h"
#include "adapters/base/clock.h"
#include "adapters/base/process.h"
#include "worker.h"

static const double TIME_TO_STOP = 1;

/* The model finds a process like any other, which holds nothing of the host's but the bell. */
static _Noreturn void become_worker(const Ward *ward, const char *folder, int shared, int output)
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
    /* If the machine runs out of memory, the kernel takes a model before the monitor. */
    buffer_write_file(&(Buffer){"1000", 4, 4}, "/proc/self/oom_score_adj", &(Problem){""});
    Exchange *exchange = exchange_map(shared, exchange_size(ward->task));
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    closefrom(ward->task->bell + 1);
    setvbuf(stdout, NULL, _IONBF, 0);
    if (!exchange)
        _exit(EXIT_FAILURE);
    worker_serve(ward->task, folder, exchange);
}

static void announce_end(const Ward *ward)
{
    ward->exchange->is_over = true;
    bell_ring(ward->task->bell);
}

bool ward_start(Ward *ward, const ModelTask *task, const char *folder, int exchange)
{
    *ward = (Ward){task, exchange_map(exchange, sizeof(Exchange)), .deadline = NAN,
                   .first_memory = process_memory(0).resident};
    if (!ward->exchange)
        return false;
    int ends[2] = {-1, -1};
    ward->process = pipe(ends) == 0 ? fork() : -1;
    if (ward->process == 0)
        become_worker(ward, folder, exchange, ends[1]);
    if (ward->process < 0) {
        Problem cause;
        problem_set(&cause,
                    "no process can be started for it (%s); raise the limits on "
                    "processes and open files",
                    strerror(errno));
        exchange_end(ward->exchange, ENDING_FAILED, cause.text);
        announce_end(ward);
        exchange_unmap(ward->exchange, sizeof(Exchange));
        close(ends[0]);
    } else {
        ward->output = ends[0];
        fcntl(ward->output, F_SETFL, O_NONBLOCK);
    }
    close(ends[1]);
    return ward->process > 0;
}

static void end_line(Ward *ward, LogLimit *limit, double now)
{
    Text line = text_trim((Text){buffer_text(&ward->line), ward->line.size});
    if (line.size > 0) {
        char *said = ward->exchange->said;
        snprintf(said, sizeof ward->exchange->said, "%.*s", (int)line.size, line.data);
        log_limited(limit, now, "%s says: %.*s", ward->task->model->contents.file, (int)line.size,
                    line.data);
    }
    buffer_clear(&ward->line);
}

/* False if nothing is left for now. */
static bool read_output(Ward *ward, LogLimit *limit)
{
    enum { LONGEST_LINE = 1000 };
    char block[1 << 16];
    ssize_t size = read(ward->output, block, sizeof block);
    double now = clock_now();
    for (ssize_t k = 0; k < size; k++) {
        if (block[k] == '\n' || block[k] == '\r')
            end_line(ward, limit, now);
        else if (ward->line.size < LONGEST_LINE)
            buffer_add(&ward->line, &block[k], 1);
    }
    if (size == 0) {
        end_line(ward, limit, now);
        close(ward->output);
        ward->output = -1;
    }
    return size > 0;
}

void ward_listen(Ward *ward, LogLimit *limit)
{
    read_output(ward, limit);
    if (ward->output < 0 && ward->exchange->ending != ENDING_NONE)
        announce_end(ward);
}

/* With whatever programs it has started. */
static void kill_group(const Ward *ward)
{
    kill(-ward->process, SIGKILL);
}

static void kill_worker(const Ward *ward)
{
    kill(ward->process, SIGKILL);
    kill_group(ward);
}

void ward_tend(Ward *ward, double now)
{
    if (ward->exchange->should_stop || ward->exchange->ending != ENDING_NONE)
        ward->deadline = fmin(ward->deadline, now + TIME_TO_STOP);
    if (now >= ward->deadline)
        kill_worker(ward);
}

void ward_weigh(Ward *ward)
{
    size_t limit = ward->task->max_memory;
    if (process_memory(ward->process).resident <= ward->first_memory + limit)
        return;
    kill_worker(ward);
    Problem cause;
    problem_set(&cause, "it took over %zu MiB of memory; mend its leak, or raise `max_memory`",
                limit >> 20);
    exchange_end(ward->exchange, ENDING_FAILED, cause.text);
}

void ward_bury(Ward *ward, int status, LogLimit *limit)
{
    kill_group(ward);
    /* A program that it has set free could print for ever. */
    enum { MOST_LAST_BLOCKS = 16 };
    for (size_t k = 0; k < MOST_LAST_BLOCKS && ward->output >= 0 && read_output(ward, limit); k++)
        continue;
    end_line(ward, limit, clock_now());
    Problem cause;
    if (!WIFSIGNALED(status))
        problem_set(&cause, "it exited with status %d", WEXITSTATUS(status));
    else
        problem_set(&cause, "it %s (%s)", WTERMSIG(status) == SIGKILL ? "was killed" : "crashed",
                    strsignal(WTERMSIG(status)));
    if (ward->exchange->ending != ENDING_ASKED && ward->exchange->ending != ENDING_FAILED)
        exchange_end(ward->exchange, ENDING_FAILED, cause.text);
    announce_end(ward);
    if (ward->output >= 0)
        close(ward->output);
    buffer_free(&ward->line);
    exchange_unmap(ward->exchange, sizeof(Exchange));
}
