#ifndef SKORO_OS_PRIORITY_H
#define SKORO_OS_PRIORITY_H

#include <sys/resource.h>
#include <unistd.h>

/* On Linux this lowers just the calling thread, so that a decision takes the core from it. */
static inline void priority_lower_thread(void)
{
    enum { NICENESS = 10 };
    setpriority(PRIO_PROCESS, (id_t)gettid(), getpriority(PRIO_PROCESS, 0) + NICENESS);
}

#endif
