/* One worker, as the host that forked it looks after it. */
#ifndef SKORO_MODEL_WORKER_HANDLE_H
#define SKORO_MODEL_WORKER_HANDLE_H

#include <sys/types.h>

#include "adapters/os/console.h"
#include "job_ring.h"

typedef struct {
    const ModelTask *task;
    JobRing *job_ring; /* without its jobs */
    pid_t process;
    int output; /* what it prints; -1 once that has ended */
    Buffer line;
    double deadline; /* by which it must be gone; or NaN */
    size_t base_memory;
} WorkerHandle;

/* Forks a worker on the exchange in this file. False, with the exchange told why, if it cannot. */
bool worker_handle_start(WorkerHandle *worker, const ModelTask *task, const char *folder,
                         int job_ring);

/* Logs what it has printed, and keeps the last line. */
void worker_handle_read_output(WorkerHandle *worker, LogLimit *limit);

/* Kills one that has been too slow to stop. */
void worker_handle_tick(WorkerHandle *worker, double now);

/* Kills one that has taken too much memory. */
void worker_handle_limit_memory(WorkerHandle *worker);

/* Its process has ended with this status from waitpid. Frees it. */
void worker_handle_reap(WorkerHandle *worker, int status, LogLimit *limit);

#endif
