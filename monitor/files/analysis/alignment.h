/* Shifts the system of a comparison onto its reference. */
#ifndef SKORO_ANALYSIS_ALIGNMENT_H
#define SKORO_ANALYSIS_ALIGNMENT_H

#include "monitor/files/setup/comparison.h"

/* Loads the recordings, and shifts the system by the best offset up to `reach` either way. */
bool alignment_apply(Comparison *comparison, double reach, Problem *problem);

#endif
