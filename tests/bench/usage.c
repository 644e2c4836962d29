#include "usage.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench.h"

static double seconds_of(struct timeval time)
{
    return (double)time.tv_sec + 1e-6 * (double)time.tv_usec;
}

static Usage run_once(const char *const *words, int expected)
{
    double start = clock_now();
    if (fork() == 0) {
        int nowhere = open("/dev/null", O_WRONLY);
        dup2(nowhere, STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
        execvp(words[0], (char *const *)words);
        _exit(127);
    }
    int status = 0;
    struct rusage usage;
    if (wait3(&status, 0, &usage) < 0 || !WIFEXITED(status) || WEXITSTATUS(status) != expected)
        die("%s %s %s %s did not exit with %d", words[0], words[1], words[2], words[3], expected);
    return (Usage){clock_now() - start, seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime),
                   (double)usage.ru_maxrss / 1024};
}

Usage median_usage(const char *const *words, int status)
{
    enum { RUNS = 3 };
    double seconds[RUNS], processor_seconds[RUNS], mib[RUNS];
    for (size_t run = 0; run < RUNS; run++) {
        Usage usage = run_once(words, status);
        seconds[run] = usage.seconds;
        processor_seconds[run] = usage.processor_seconds;
        mib[run] = usage.mib;
    }
    return (Usage){median_of(seconds, RUNS), median_of(processor_seconds, RUNS),
                   median_of(mib, RUNS)};
}
