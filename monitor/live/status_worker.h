/* Emits the periodic statuses. Once in each `status_interval`, it measures each check's distance
 * and lag, and diagnoses its alarm. That is costly, so it runs on a low-priority thread, on copies
 * of the samples, and for a bounded fraction of the time. The loop makes the copies and emits
 * the results. It also diagnoses an alarm that was raised during the measurement. */
#ifndef SKORO_LIVE_STATUS_WORKER_H
#define SKORO_LIVE_STATUS_WORKER_H

#include "runtime.h"

typedef struct StatusWorker StatusWorker;

StatusWorker *status_worker_start(const Runtime *runtime, Problem *problem);

/* Call loop_calls_close first, which ends the worker's thread. */
void status_worker_stop(StatusWorker *worker);

#endif
