/* The monitor's end of a model's host process. */
#ifndef SKORO_MODEL_HOST_H
#define SKORO_MODEL_HOST_H

#include "job_ring.h"

typedef struct ModelHost ModelHost;

/* Returns once the FMU is unpacked. The task must outlive it. */
ModelHost *host_start(const ModelTask *task, Problem *problem);

/* Takes null. Returns once no process and no file is left. */
void host_stop(ModelHost *host);

const ModelTask *host_task(const ModelHost *host);

/* Has a worker started on the exchange in this file. A host that has been killed is replaced. */
bool host_request_worker(ModelHost *host, int ring_file, Problem *problem);

/* Tells the living host from those before it, whose workers died with them. 0 while none lives. */
uint64_t host_generation(const ModelHost *host);

/* Notices that it has been killed. */
void host_tick(ModelHost *host);

/* The same, after waiting a few hundredths of a second at most for its bell. */
void host_wait(ModelHost *host);

#endif
