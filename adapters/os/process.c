#include "process.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "adapters/base/buffer.h"

ProcessMemory process_memory(pid_t process)
{
    char path[64] = "/proc/self/statm", *rest = NULL;
    if (process != 0)
        snprintf(path, sizeof path, "/proc/%d/statm", (int)process);
    Buffer pages = {0};
    buffer_read_file(&pages, path, 1024, &(Problem){""});
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    ProcessMemory memory = {.mapped = strtoul(buffer_text(&pages), &rest, 10) * page};
    memory.resident = strtoul(rest, NULL, 10) * page;
    buffer_free(&pages);
    return memory;
}

void process_redirect_to_null(int first, int last)
{
    int null_device = open("/dev/null", O_RDWR);
    for (int descriptor = first; null_device >= 0 && descriptor <= last; descriptor++)
        dup2(null_device, descriptor);
}

pid_t process_spawn(const char *const *arguments, const char *output)
{
    static const char FAILURE[] = "it cannot be run\n";
    pid_t parent = getpid(), child = fork();
    if (child != 0)
        return child;
    /* The child gets its own session, so that a Ctrl-C reaches only the parent. */
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    int file = open(output, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    dup2(file, STDOUT_FILENO);
    dup2(file, STDERR_FILENO);
    /* A parent that ended before prctl() sends no signal. */
    if (getppid() == parent)
        execvp(arguments[0], (char *const *)arguments);
    _exit(write(STDERR_FILENO, FAILURE, sizeof FAILURE - 1) < 0 ? 126 : 127);
}
