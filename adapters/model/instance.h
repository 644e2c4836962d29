/* One run of a model, as the monitor sees it. The caller adds jobs (job_ring.h), posts them, and
 * later takes their outputs in the same order. A worker process does the jobs, and signals the
 * task's wakeup. Only instance_try_loading waits for the worker. */
#ifndef SKORO_MODEL_INSTANCE_H
#define SKORO_MODEL_INSTANCE_H

#include "host.h"

typedef struct ModelInstance ModelInstance;

/* Never returns null. If no worker can be started, instance_poll reports a failure. */
ModelInstance *instance_start(ModelHost *host);

/* Frees the instance without waiting. The worker has a second to end before the host kills it. */
void instance_stop(ModelInstance *instance);

/* Tests whether the model's binary loads, in a worker of its own. Waits at most `timeout`
 * seconds. */
bool instance_try_loading(ModelHost *host, double timeout, Problem *problem);

/* Whether the host has been too busy to take the request for a worker. Until it does, there is no
 * room for a job. */
bool instance_awaits_host(const ModelInstance *instance);

/* How many more jobs can be added now. */
size_t instance_room(const ModelInstance *instance);

/* Returns the next job, in which the caller fills in the time, the step and the inputs. There must
 * be room. The worker sees the job after instance_post. */
double *instance_add_job(ModelInstance *instance);
void instance_post(ModelInstance *instance);

/* Returns how many jobs are done and not yet taken. `ending` says whether the run ends after them,
 * and how. */
size_t instance_poll(ModelInstance *instance, ModelEnding *ending);

/* Takes the oldest finished job, and returns its outputs in the order of the task's list. They are
 * valid until another job is added. */
const double *instance_take_outputs(ModelInstance *instance);

/* Why the instance failed. */
Problem instance_cause(const ModelInstance *instance);

/* The last line that the model printed or logged, as a clause to append to a message. It is empty
 * if there is no such line. */
Problem instance_last_output(const ModelInstance *instance);

#endif
