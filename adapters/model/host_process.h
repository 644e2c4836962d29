/* The process between the monitor and a model's workers. It unpacks the FMU, forks a worker for
 * each job ring that it receives, logs what the workers print, and limits their memory. It runs
 * none of the model's code, so it survives to clean up however the monitor or a worker ends. */
#ifndef SKORO_MODEL_HOST_PROCESS_H
#define SKORO_MODEL_HOST_PROCESS_H

#include "job_ring.h"

/* The host's only message to the monitor, sent after unpacking. */
typedef struct {
    bool is_ready;
    Problem problem; /* unless it is ready */
} HostGreeting;

/* Call this in the child, straight after a fork. It removes the `leftovers`, which are folders,
 * and unpacks the FMU in `folder`. Each message on the socket then carries the file
 * descriptor of one job ring. The process exits after the monitor's end has closed. */
_Noreturn void host_process_serve(const ModelTask *task, const char *folder, const Names *leftovers,
                                  int socket);

#endif
