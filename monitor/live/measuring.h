/* A queue whose snapshots have their distance measured on a thread of its own, so that no decision
 * waits for it. Jobs come back in the order in which they went in, except that a slow one lets
 * those of other owners pass. */
#ifndef SKORO_MEASURING_H
#define SKORO_MEASURING_H

#include "adapters/base/problem.h"
#include "monitor/check/snapshot.h"

typedef struct Measuring Measuring;

Measuring *measuring_start(Problem *problem);

/* Every job must have been collected. Takes null. */
void measuring_stop(Measuring *measuring);

/* Takes the snapshot over. Without one, the job only keeps its place in the order. */
void measuring_add(Measuring *measuring, const void *owner, Snapshot *snapshot, void *note);

/* The note of the next job that is done, or null. Its distance is infinite if there was
 * no snapshot or no room for it, or if it was hurried. */
void *measuring_collect(Measuring *measuring, double *distance);

/* Gives all jobs a last moment, and returns when they are done. */
void measuring_hurry(Measuring *measuring);

#endif
