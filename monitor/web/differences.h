/* What is left between one signal's sides after retiming, and the lag, along a snapshot. */
#ifndef SKORO_DIFFERENCES_H
#define SKORO_DIFFERENCES_H

#include "monitor/check/storage/snapshot.h"

/* Adds to two traces of one value, in the system's time. There is nothing where the snapshot is
 * shaded, and no lag where the signal shows none within `lag_range`. */
void differences_find(const Snapshot *snapshot, size_t signal, double lag_range, Trace *differences,
                      Trace *lags);

#endif
