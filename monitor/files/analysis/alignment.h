/* Shifts the system of a comparison onto its reference. */
#ifndef SKORO_ANALYSIS_ALIGNMENT_H
#define SKORO_ANALYSIS_ALIGNMENT_H

#include "adapters/base/problem.h"
#include "monitor/check/storage/snapshot.h"
#include "monitor/files/setup/comparison.h"

/* The constant offset in time that best lines two recordings up. */

/* Finds the seconds to add to the system's times, up to `reach` either way, over all the signals of
 * these snapshots, which share an epoch. It refuses unless one offset stands out. */
bool offset_find(const Snapshot *snapshots, size_t count, double reach, double *offset,
                 Problem *problem);

/* Loads the recordings, and shifts the system by the best offset up to `reach` either way. */
bool alignment_apply(Comparison *comparison, double reach, Problem *problem);

#endif
