/* One worker, as the host that forked it looks after it. */
#ifndef SKORO_WARD_H
#define SKORO_WARD_H

#include <sys/types.h>

#include "adapters/base/console.h"
#include "exchange.h"

typedef struct {
    const ModelTask *task;
    Exchange *exchange; /* without its jobs */
    pid_t process;
    int output; /* what it prints; -1 once that has ended */
    Buffer line;
    double deadline; /* by which it must be gone; or NaN */
    size_t first_memory;
} Ward;

/* Forks a worker on the exchange in this file. False, with the exchange told why, if it cannot. */
bool ward_start(Ward *ward, const ModelTask *task, const char *folder, int exchange);

/* Logs what it has printed, and keeps the last line. */
void ward_listen(Ward *ward, LogLimit *limit);

/* Kills one that has been too slow to stop. */
void ward_tend(Ward *ward, double now);

/* Kills one that has taken too much memory. */
void ward_weigh(Ward *ward);

/* Its process has ended with this status from waitpid. Frees it. */
void ward_bury(Ward *ward, int status, LogLimit *limit);

#endif
