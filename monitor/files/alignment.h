/* Shifts the system of a comparison onto its reference. */
#ifndef SKORO_ALIGNMENT_H
#define SKORO_ALIGNMENT_H

#include "comparison.h"

/* Loads the recordings, and shifts the system by the best offset up to `reach` either way. */
bool alignment_apply(Comparison *comparison, double reach, Problem *problem);

#endif
