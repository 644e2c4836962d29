/* Measures the distances of snapshots on a low-priority thread, so that no decision waits for them.
 * The run log uses it to find each run's distance. Jobs finish in the order in which they were
 * added, except that a slow job lets the jobs of other owners pass. Call it only from the loop's
 * thread. */
#ifndef SKORO_LIVE_DISTANCE_WORKER_H
#define SKORO_LIVE_DISTANCE_WORKER_H

#include "adapters/base/problem.h"
#include "monitor/check/storage/snapshot.h"

typedef struct DistanceWorker DistanceWorker;

DistanceWorker *distance_worker_start(Problem *problem);

/* Every job must have been collected. */
void distance_worker_stop(DistanceWorker *worker);

/* Takes ownership of the snapshot's memory. With a null snapshot, the job measures nothing, and
 * only returns its `tag` after the owner's earlier jobs. */
void distance_worker_add(DistanceWorker *worker, const void *owner, Snapshot *snapshot, void *tag);

/* Returns the tag of the next finished job, or null. Its distance is infinite if it had no
 * snapshot, if the queue had no room for the snapshot, or if the search failed or timed out. */
void *distance_worker_collect(DistanceWorker *worker, double *distance);

/* Gives the remaining jobs one second in all, and returns when they have finished or timed out. */
void distance_worker_finish(DistanceWorker *worker);

#endif
