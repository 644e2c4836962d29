/* A queue of jobs that run on background threads. The monitor's loop hands it whatever may be
 * slow, such as writing a file or waiting for a server, so that no decision waits for that.
 *
 * Jobs start in the order in which they were added. Every function is safe from any thread. */
#ifndef SKORO_OS_WORK_QUEUE_H
#define SKORO_OS_WORK_QUEUE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/queue.h>

#include "adapters/base/problem.h"

/* The caller owns a job, and must not touch it or its context while it is pending. */
typedef struct Job {
    void (*run)(void *context);
    void *context;
    const void *owner; /* two jobs of one owner never overlap; null if that does not matter */
    size_t bytes;      /* that the job holds until it has run */
    atomic_bool is_pending;
    TAILQ_ENTRY(Job) links;
} Job;

typedef struct {
    const char *purpose; /* completes "cannot start a thread for" */
    size_t threads;
    int wakeup; /* is signalled after each job, unless it is -1 */
    bool is_low_priority;
    bool keeps_finished; /* until work_queue_collect returns them */
} WorkQueueSetup;

typedef struct WorkQueue WorkQueue;

WorkQueue *work_queue_start(WorkQueueSetup setup, Problem *problem);

/* Waits for the jobs that are running. The others never run. */
void work_queue_stop(WorkQueue *queue);

/* Copies `what` into the job, which is pending until it has run. */
void work_queue_add(WorkQueue *queue, Job *job, Job what);

/* Returns the context of the job that finished first, or null if none has. */
void *work_queue_collect(WorkQueue *queue);

/* Waits until every job has run. */
void work_queue_drain(WorkQueue *queue);

/* Waits until the job has run, and meanwhile runs jobs on this thread too. */
void work_queue_await(WorkQueue *queue, const Job *job);

/* A long job that cannot be put aside calls this, to run the waiting jobs of other owners. */
void work_queue_yield(WorkQueue *queue);

/* The sum of `bytes` over the pending jobs, by which a caller bounds their memory. */
size_t work_queue_bytes(WorkQueue *queue);

#endif
