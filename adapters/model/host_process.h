/* The process between the monitor and a model's workers. It runs none of the model's code, so it is
 * always there to clean up: it unpacks the FMU, forks a worker for each exchange that it is sent,
 * and removes everything once the monitor has gone, however that went. */
#ifndef SKORO_HOST_PROCESS_H
#define SKORO_HOST_PROCESS_H

#include <limits.h>

#include "job_ring.h"

/* Its one message to the monitor. */
typedef struct {
    bool is_ready;
    char text[PATH_MAX]; /* the folder; or else the problem */
} HostGreeting;

/* Call it just after a fork. Each message on the socket carries the file of one exchange. */
_Noreturn void host_process_serve(const ModelTask *task, int socket);

#endif
