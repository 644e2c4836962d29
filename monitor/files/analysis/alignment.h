/* Implements --align: finds the constant offset in time that best lines two recordings up, over
 * all compared signals, and shifts the system by it. */
#ifndef SKORO_ANALYSIS_ALIGNMENT_H
#define SKORO_ANALYSIS_ALIGNMENT_H

#include "adapters/base/problem.h"
#include "monitor/check/storage/snapshot.h"
#include "monitor/files/setup/comparison.h"

/* Loads the recordings, and searches up to `reach` seconds either way. It fails unless one
 * offset is clearly the best. */
bool alignment_apply(Comparison *comparison, double reach, Problem *problem);

#endif
