/* The monitor's handle on a model's host process (host_process.h), which unpacks the FMU and forks
 * a worker for each run. Start the host early, while the monitor uses little memory, since the host
 * and its workers are forks of the monitor. Use a host and its instances from one thread. */
#ifndef SKORO_MODEL_HOST_H
#define SKORO_MODEL_HOST_H

#include "job_ring.h"

typedef struct ModelHost ModelHost;

/* Returns once the FMU is unpacked. The task must outlive the host. */
ModelHost *host_start(const ModelTask *task, Problem *problem);

/* Returns once all the model's processes have ended and its files are removed. */
void host_stop(ModelHost *host);

const ModelTask *host_task(const ModelHost *host);

/* Asks the host to start a worker on the job ring in this shared-memory file. If the host has been
 * killed, this first starts a new one. */
bool host_request_worker(ModelHost *host, int ring_file, Problem *problem);

/* Numbers the current host process, or is 0 while there is none. Workers die with their host, so a
 * change means that earlier workers are gone. */
uint64_t host_generation(const ModelHost *host);

/* Detects that the host process has been killed, and cleans up after it. */
void host_tick(ModelHost *host);

/* Waits at most 20 ms for the task's wakeup, and then does what host_tick does. */
void host_wait(ModelHost *host);

#endif
