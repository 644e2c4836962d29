/* The host process's handle on one worker. Through it the host forks the worker, logs its output,
 * kills it if it uses too much memory or fails to stop, and reports its end to the monitor. */
#ifndef SKORO_MODEL_WORKER_HANDLE_H
#define SKORO_MODEL_WORKER_HANDLE_H

#include <sys/types.h>

#include "adapters/os/console.h"
#include "job_ring.h"

typedef struct {
    const ModelTask *task;
    JobRing *job_ring; /* mapped without its jobs */
    pid_t process;
    int output;         /* the pipe from its stdout and stderr; -1 once that has closed */
    Buffer line;        /* the unfinished line of output */
    double deadline;    /* when it is killed if it has not exited; or NaN */
    size_t base_memory; /* the host's resident bytes at the fork, which the limit excludes */
} WorkerHandle;

/* Forks a worker on the job ring in this file. On failure it returns false, and writes the cause
 * into the ring if that could be mapped. */
bool worker_handle_start(WorkerHandle *worker, const ModelTask *task, const char *folder,
                         int job_ring);

/* Logs what the worker has printed, and keeps the last line in the ring. */
void worker_handle_read_output(WorkerHandle *worker, LogLimit *limit);

/* Kills the worker if it has not exited a second after it ended or was told to stop. */
void worker_handle_tick(WorkerHandle *worker, double now);

/* Kills the worker if it exceeds the task's `max_memory`. */
void worker_handle_limit_memory(WorkerHandle *worker);

/* Call this with the status from waitpid once the worker has exited. It reports the end of the run,
 * and frees the handle's resources. */
void worker_handle_reap(WorkerHandle *worker, int status, LogLimit *limit);

#endif
