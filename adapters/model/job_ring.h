/* The memory that one instance of a model shares with the monitor: a ring of jobs. The monitor
 * posts them, and the worker fills in their outputs. The model's code can write anywhere in it, so
 * the other processes trust nothing that they read. */
#ifndef SKORO_MODEL_JOB_RING_H
#define SKORO_MODEL_JOB_RING_H

#include <stdatomic.h>

#include "model.h"
#include "transfer.h"

/* What every instance of a model is to do. */
typedef struct {
    const Model *model;
    VariableList inputs, outputs;
    size_t max_memory;
    int wakeup; /* an eventfd, rung when there is something to collect */
} ModelTask;

/* A job is a row: these, the inputs, and then the outputs. The first starts the model at its time.
 * Each other steps to its time, or with a step of 0 only gives the outputs again. */
enum { JOB_TIME, JOB_STEP, JOB_INPUTS };

typedef enum { MODEL_ENDING_NONE, MODEL_ENDING_ASKED, MODEL_ENDING_FAILED } ModelEnding;

typedef struct {
    /* The monitor's. */
    _Alignas(64) _Atomic uint32_t posted;
    _Atomic uint32_t wake_count; /* a futex */
    _Atomic uint32_t should_stop;
    uint32_t is_load_test; /* to see that the binary can be loaded */

    /* The worker's; or the host's, once the worker has died. */
    _Alignas(64) _Atomic uint32_t done;
    _Alignas(64) _Atomic uint32_t is_asleep;
    _Atomic uint32_t ending;
    char cause[320];

    /* The host's. */
    _Atomic uint32_t is_over; /* all the above is final */
    char last_output[240];    /* the last line that the model printed or logged */

    _Alignas(64) double jobs[];
} JobRing;

static inline size_t job_width(const ModelTask *task)
{
    return JOB_INPUTS + task->inputs.width + task->outputs.width;
}

/* A power of two. */
uint32_t job_ring_capacity(const ModelTask *task);
size_t job_ring_size(const ModelTask *task);

/* Null if it fails. A process that is forked later does not get it. */
JobRing *job_ring_map(int descriptor, size_t size);
void job_ring_unmap(JobRing *job_ring, size_t size);

/* The worker sleeps until more than `done` jobs are posted, or it should stop. */
void job_ring_sleep(JobRing *job_ring, uint32_t done);
void job_ring_wake(JobRing *job_ring);

void job_ring_end(JobRing *job_ring, ModelEnding ending, const char *cause);

#endif
