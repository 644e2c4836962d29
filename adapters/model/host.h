/* The monitor's handle on a model's host process (host_process.h), which unpacks the FMU and forks
 * a worker for each run. Start the host early, while the monitor uses little memory, since the host
 * and its workers are forks of the monitor. Use a host and its instances from one thread.
 *
 * Only host_start, host_wait and host_stop wait. A process that is killed is replaced in the
 * background, and the new one signals the task's wakeup once it has unpacked the FMU. */
#ifndef SKORO_MODEL_HOST_H
#define SKORO_MODEL_HOST_H

#include "job_ring.h"

typedef struct ModelHost ModelHost;

/* Returns once the FMU is unpacked. The task must outlive the host. */
ModelHost *host_start(const ModelTask *task, Problem *problem);

/* Returns once all the model's processes have ended and its files are removed. */
void host_stop(ModelHost *host);

const ModelTask *host_task(const ModelHost *host);

/* Starts a host process if there is none, since the last one failed to unpack the FMU. */
void host_revive(ModelHost *host);

typedef enum {
    HOST_READY,
    HOST_BUSY,   /* it is unpacking the FMU, or has many requests to serve first */
    HOST_FAILED, /* there is no process, and the problem says why */
} HostState;

HostState host_state(const ModelHost *host, Problem *problem);

/* Asks a ready host to start a worker on the job ring in this shared-memory file. */
bool host_request_worker(ModelHost *host, int ring_file, Problem *problem);

/* Numbers the current host process, or is 0 while there is none. Workers die with their host, so a
 * change means that earlier workers are gone. */
uint64_t host_generation(const ModelHost *host);

/* Notices that the host process has unpacked the FMU, and replaces it if it has been killed. */
void host_tick(ModelHost *host);

/* Waits at most 20 ms for the task's wakeup, and then does what host_tick does. */
void host_wait(ModelHost *host);

#endif
