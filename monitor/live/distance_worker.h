/* A queue whose snapshots have their distance measured on a thread of its own, so that no decision
 * waits for it. Jobs come back in the order in which they went in, except that a slow one lets
 * those of other owners pass. */
#ifndef SKORO_LIVE_DISTANCE_WORKER_H
#define SKORO_LIVE_DISTANCE_WORKER_H

#include "adapters/base/problem.h"
#include "monitor/check/storage/snapshot.h"

typedef struct DistanceWorker DistanceWorker;

DistanceWorker *distance_worker_start(Problem *problem);

/* Every job must have been collected. Takes null. */
void distance_worker_stop(DistanceWorker *worker);

/* Takes the snapshot over. Without one, the job only keeps its place in the order. */
void distance_worker_add(DistanceWorker *worker, const void *owner, Snapshot *snapshot, void *tag);

/* The note of the next job that is done, or null. Its distance is infinite if there was
 * no snapshot or no room for it, or if it was hurried. */
void *distance_worker_collect(DistanceWorker *worker, double *distance);

/* Gives all jobs a last moment, and returns when they are done. */
void distance_worker_finish(DistanceWorker *worker);

#endif
