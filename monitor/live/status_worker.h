/* Measures each check's distance and lag, diagnoses its alarm, and publishes its status. This is
 * the costly part of a status, so it runs on copies, on its own thread, and for a bounded share of
 * the time. */
#ifndef SKORO_LIVE_STATUS_WORKER_H
#define SKORO_LIVE_STATUS_WORKER_H

#include "runtime.h"

typedef struct StatusWorker StatusWorker;

StatusWorker *status_worker_start(const Runtime *runtime, Problem *problem);

/* After loop_calls_close. Takes null. */
void status_worker_stop(StatusWorker *worker);

#endif
