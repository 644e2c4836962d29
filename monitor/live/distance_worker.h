/* Measures the distances of runs' rows on a low-priority thread, so that no decision waits for
 * them. The run log uses it to find each run's distance. Jobs finish in the order in which they
 * were added, except that a slow job lets the jobs of other owners pass. Call it only from the
 * loop's thread. */
#ifndef SKORO_LIVE_DISTANCE_WORKER_H
#define SKORO_LIVE_DISTANCE_WORKER_H

#include <stdatomic.h>

#include "adapters/base/problem.h"
#include "monitor/check/edges/run_distance.h"

typedef struct DistanceWorker DistanceWorker;

/* `should_stop` must outlive the worker. */
DistanceWorker *distance_worker_start(const atomic_bool *should_stop, Problem *problem);

/* Every job must have been collected. */
void distance_worker_stop(DistanceWorker *worker);

/* Takes ownership of the rows. With null rows, the job measures nothing, and
 * only returns its `tag` after the owner's earlier jobs. */
void distance_worker_add(DistanceWorker *worker, const void *owner, RunRows *rows, void *tag);

/* Returns the tag of the next finished job, or null. Its distance is infinite if it had no rows, if
 * the queue had no room for them, or if the search timed out. It is NaN if the rows had nothing to
 * compare. */
void *distance_worker_collect(DistanceWorker *worker, double *distance);

/* Returns when the remaining jobs have finished. If `should_stop` is set, they time out one second
 * after this call. */
void distance_worker_finish(DistanceWorker *worker);

#endif
