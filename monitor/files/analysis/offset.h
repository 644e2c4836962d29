/* The constant offset in time that best lines two recordings up. */
#ifndef SKORO_ANALYSIS_OFFSET_H
#define SKORO_ANALYSIS_OFFSET_H

#include "adapters/base/problem.h"
#include "monitor/check/storage/snapshot.h"

/* Finds the seconds to add to the system's times, up to `reach` either way, over all the signals of
 * these snapshots, which share an epoch. It refuses unless one offset stands out. */
bool offset_find(const Snapshot *snapshots, size_t count, double reach, double *offset,
                 Problem *problem);

#endif
