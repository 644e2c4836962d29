/* Lowers the scheduling priority of background threads, so that the monitor's loop gets a core
 * before them. */
#ifndef SKORO_OS_PRIORITY_H
#define SKORO_OS_PRIORITY_H

#include <sys/resource.h>
#include <unistd.h>

/* On Linux, setpriority() with a thread id affects only that thread. */
static inline void priority_lower_thread(void)
{
    enum { NICENESS = 10 };
    setpriority(PRIO_PROCESS, (id_t)gettid(), getpriority(PRIO_PROCESS, 0) + NICENESS);
}

#endif
