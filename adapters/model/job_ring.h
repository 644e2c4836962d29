/* The memory that a worker shares with the monitor and the host: a ring of jobs, and the status of
 * the run. The monitor posts jobs and the worker fills in their outputs, without locks. The model's
 * code can write anywhere in this memory, so the other processes trust nothing that they read from
 * it. */
#ifndef SKORO_MODEL_JOB_RING_H
#define SKORO_MODEL_JOB_RING_H

#include <stdatomic.h>

#include "model.h"
#include "transfer.h"

/* What all instances of a model have in common. */
typedef struct {
    const Model *model;
    VariableList inputs, outputs;
    bool uses_event_mode;
    size_t max_memory; /* bytes by which a worker's resident memory may grow */
    int wakeup;        /* an eventfd, signalled when jobs are done or a worker has ended */
} ModelTask;

/* A job is an array of doubles: the time, the step size, the inputs, and then the outputs. The
 * first job starts the model at its time. Each later job steps to its time, or repeats the outputs
 * if its step is 0. Its inputs hold during that step, except in event mode: there they take effect
 * at the job's time, before the outputs are read. */
enum { JOB_TIME, JOB_STEP, JOB_INPUTS };

typedef enum {
    MODEL_ENDING_NONE,   /* the run goes on */
    MODEL_ENDING_NORMAL, /* the model or the monitor asked to end, or a load test passed */
    MODEL_ENDING_FAILED,
} ModelEnding;

typedef struct {
    /* The monitor writes these. The host also stops a worker once the monitor has gone. */
    _Alignas(64) _Atomic uint32_t posted; /* the number of jobs posted so far */
    _Atomic uint32_t wake_count;          /* the futex on which the worker sleeps */
    _Atomic uint32_t should_stop;
    uint32_t is_load_test; /* only load the binary, and then end */

    /* The worker writes these. The host sets the ending of a worker that dies or is killed. */
    _Alignas(64) _Atomic uint32_t done; /* the number of jobs finished so far */
    _Alignas(64) _Atomic uint32_t is_asleep;
    _Atomic uint32_t ending; /* a ModelEnding */
    char cause[320];         /* of a failure */

    /* The host writes these. */
    _Atomic uint32_t is_over; /* `done`, `ending` and `cause` are final */
    char last_output[240];    /* the last line that the model printed or logged */

    _Alignas(64) double jobs[];
} JobRing;

static inline size_t job_width(const ModelTask *task)
{
    return JOB_INPUTS + task->inputs.width + task->outputs.width;
}

/* The number of jobs that the ring holds, which is a power of two. */
uint32_t job_ring_capacity(const ModelTask *task);
size_t job_ring_size(const ModelTask *task);

/* Returns null on failure. A process that is forked later does not inherit the mapping. */
JobRing *job_ring_map(int descriptor, size_t size);
void job_ring_unmap(JobRing *job_ring, size_t size);

/* The worker sleeps until more than `done` jobs are posted, or it should stop. It may wake
 * early. */
void job_ring_sleep(JobRing *job_ring, uint32_t done);
void job_ring_wake(JobRing *job_ring);

/* Records how the run ended. The monitor acts on that only after the host has set `is_over`. */
void job_ring_end(JobRing *job_ring, ModelEnding ending, const char *cause);

#endif
